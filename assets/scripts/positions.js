// The values that a held slider can take, and which of them are worth computing first.

const MOST_POSITIONS = 120; // more than a slider has pixels. It is also the most frames that the browser stores

/**
 * Both ends of the track, and the round numbers between them. The pointer could not reach every step of a long track
 * anyway, and a fixed list can be computed ahead. The arrow keys still move by single steps.
 */
export function positionsOf(slider) {
  const least = Number(slider.min);
  const step = Number(slider.step);
  const steps = Math.floor(rounded((slider.max - least) / step));
  const most = rounded(least + steps * step);
  const spacing = step * roundUp(steps / (MOST_POSITIONS - 2));
  const positions = [least];
  for (let k = Math.floor(rounded(least / spacing)) + 1; rounded(k * spacing) < most; k += 1) {
    positions.push(rounded(k * spacing));
  }
  return [...positions, most];
}

export function nearest(values, target) {
  return highest(values, (value) => -Math.abs(value - target));
}

/**
 * Up to `count` positions that are not `known`, the most useful first. After the pointer's own, each is the one that
 * fills the widest gap for its distance, so the frames lie close together near the pointer and sparsely further off.
 * `direction` is the sign of the pointer's last move.
 */
export function mostUseful(positions, known, pointer, direction, count) {
  const here = positions.indexOf(nearest(positions, pointer));
  const covered = known.map((position) => positions.indexOf(position));
  const usefulness = (index) => {
    if (index === here) {
      return Infinity;
    }
    const gap = Math.min(...covered.map((other) => Math.abs(other - index)), positions.length);
    const isBehind = Math.sign(index - here) === -direction;
    const distance = Math.abs(index - here) * (isBehind ? 3 : 1);
    return gap / (distance + 5); // adding 5 keeps the very nearest from always winning
  };

  const chosen = [];
  while (chosen.length < count && covered.length < positions.length) {
    const missing = [...positions.keys()].filter((index) => !covered.includes(index));
    const best = highest(missing, usefulness);
    covered.push(best);
    chosen.push(positions[best]);
  }
  return chosen;
}

function highest(items, score) {
  const scores = items.map(score);
  return items[scores.indexOf(Math.max(...scores))];
}

/** The least of 1, 2, 5, 10, 20 … that is not below `number`. */
function roundUp(number) {
  const power = 10 ** Math.floor(Math.log10(Math.max(number, 1)));
  return [1, 2, 5, 10].map((digit) => digit * power).find((round) => round >= number);
}

/** Removes the error of binary arithmetic, so that 3 × 0.05 is written 0.15. */
function rounded(number) {
  return Number(number.toPrecision(12));
}
