// The page is a function of its state: whoever changes the state calls redraw.

let draw = () => {};
let due = false;
let stillUntilMs = 0;
let timer = 0;

/** @param {() => void} drawPage */
export function onRedraw(drawPage) {
  draw = drawPage;
}

/** Draws the page at the next frame, once however often it is asked. */
export function redraw() {
  if (due) return;
  due = true;
  requestAnimationFrame(drawWhenFree);
}

/**
 * Draws the page again after a while, for a view that changes by the clock alone.
 * @param {number} ms
 */
export function redrawIn(ms) {
  clearTimeout(timer);
  timer = setTimeout(redraw, ms);
}

function drawWhenFree() {
  if (performance.now() < stillUntilMs) {
    requestAnimationFrame(drawWhenFree);
    return;
  }
  due = false;
  draw();
}

// Nothing moves under a finger: the page holds still from a press to its click.
// The times bound that, since a click need not follow, and a release can go unseen.
for (const [name, ms] of Object.entries({ pointerdown: 1000, pointerup: 100, pointercancel: 0, click: 0 })) {
  const hold = () => {
    stillUntilMs = performance.now() + ms;
  };
  addEventListener(name, hold, { capture: true });
}
