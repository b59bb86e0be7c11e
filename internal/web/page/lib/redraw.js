// The page is a function of its state: whoever changes the state calls redraw.

let draw = () => {};
let due = false;

/** @param {() => void} drawPage */
export function onRedraw(drawPage) {
  draw = drawPage;
}

/** Draws the page at the next frame, once however often it is asked. */
export function redraw() {
  if (due) return;
  due = true;
  requestAnimationFrame(() => {
    due = false;
    draw();
  });
}
