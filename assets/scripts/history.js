// Keeps the address true to the inputs, with one history entry for each change, so that Back undoes it.
// A whole drag is one change, and so are the keystrokes of one number. dcc.Location could only add an entry for each.

const SAME_CHANGE_MS = 1500;

const change = {
  source: null, // the field being edited, or "drag"
  editedAt: 0,
  isInAddress: true,
};

/** Call this before each edit. The new entry gets its address from `showLink`, once the server has written it. */
export function recordEdit(source) {
  const isRecent = source === "drag" || performance.now() - change.editedAt < SAME_CHANGE_MS;
  const continuesChange = source === change.source && isRecent;
  if (!continuesChange && change.isInAddress) {
    write("pushState", location.href);
  }
  change.source = source;
  change.editedAt = performance.now();
  change.isInAddress = false;
}

/** The next edit starts a new change, even if it is to the same field. */
export function endChange() {
  change.source = null;
}

/** An address that the visitor has opened stays as it was written until something is edited. */
export function showLink(link) {
  if (!change.isInAddress) {
    change.isInAddress = write("replaceState", link);
  }
}

export function addEntry(link) {
  write("pushState", link);
}

export function forgetChange() {
  change.source = null;
  change.isInAddress = true;
}

/** Returns false if the browser refuses: Safari limits how often the address may change. */
function write(method, link) {
  try {
    window.history[method](null, "", link);
    return true;
  } catch {
    return false;
  }
}
