// The only calls into Dash's own JavaScript.

export function propsOf(id) {
  return window.dash_component_api.getLayout(id)?.props;
}

/** Does nothing if the component is not on the page or would not change, because each call costs a render. */
export function setProps(id, props) {
  const shown = propsOf(id);
  if (shown && Object.keys(props).some((key) => shown[key] !== props[key])) {
    window.dash_clientside.set_props(id, props);
  }
}

/** Inside a clientside callback: the inputs that have changed. */
export function changedInputs() {
  const { triggered } = window.dash_clientside.callback_context;
  return triggered.map((input) => ({ id: input.prop_id.split(".")[0], value: input.value }));
}

/** Inside a clientside callback whose first input is a pattern: the id and value of every match. */
export function matchedInputs() {
  return window.dash_clientside.callback_context.inputs_list[0];
}

export function noUpdate() {
  return window.dash_clientside.no_update;
}

/** Dash marks the outputs of a callback while it waits for the server. */
export function isLoading() {
  return document.querySelector("[data-dash-is-loading]") !== null;
}
