// Runs a canvas's animation at little cost: few frames while something moves, and none while nothing does.
const FRAME = 36; // ms. With the wait for the screen, that makes some 20 frames a second
const AT_REST = 70; // ms between looks at whether there is something to draw

/** `advance(seconds)` draws if need be, and returns whether it did. A hidden page gets no calls. */
export function animate(advance) {
  let last = performance.now();
  function step() {
    const [now, before] = [performance.now(), last];
    last = now;
    let hasDrawn = false;
    try {
      hasDrawn = !document.hidden && advance(Math.min(0.25, (now - before) / 1000));
    } finally {
      if (hasDrawn) setTimeout(() => requestAnimationFrame(step), FRAME);
      else setTimeout(step, AT_REST);
    }
  }
  step();
}
