"""Finds the words on a plot that are printed over its data or over each other, or are cut off."""

_COLLISIONS = """() => [...document.querySelectorAll('.js-plotly-plot')].filter(p => p.clientWidth).flatMap(plot => {
  const all = selector => [...plot.querySelectorAll(selector)];
  const box = element => element.getBoundingClientRect();
  const meet = (a, b, by = 0) =>
    a.left + by < b.right && b.left + by < a.right && a.top + by < b.bottom && b.top + by < a.bottom;
  const isInView = a => all('.nsewdrag').some(area => meet(a, box(area)));
  const along = path => Array.from({length: Math.min(path.getTotalLength() / 4, 400)}, (_, k) => {
    const {x, y} = path.getPointAtLength(4 * k).matrixTransform(path.getScreenCTM());
    return {left: x, right: x, top: y, bottom: y};
  });
  const labels = all('.textpoint text, .shape-label-text, .annotation-text, .legendtext, .gtitle')
    .filter(label => label.textContent.trim());
  const titles = all('.infolayer [class^=g-x] text, .infolayer [class^=g-y] text');
  const lines = labels.some(label => isInView(box(label))) ? all('.cartesianlayer .js-line, .shapelayer path') : [];
  const ink = [...all('.cartesianlayer :is(.point, .errorbar path)').map(box), ...lines.flatMap(along)]
    .filter(isInView);
  const words = [...labels, ...titles], frame = box(plot);
  return words.flatMap((word, k) => {
    const own = box(word), faults = words.slice(k + 1).filter(other => meet(own, box(other), 3))
      .map(other => `is over ${other.textContent}`);
    if (isInView(own) && ink.some(mark => meet(own, mark, 1))) faults.push('is over data');
    const beyond = [frame.left - own.left, own.right - frame.right, frame.top - own.top, own.bottom - frame.bottom];
    if (Math.max(...beyond) > 3) faults.push('is cut off');
    return faults.map(fault => `${plot.closest('.card')?.id}: ${word.textContent.trim()} ${fault}`);
  });
})"""


def collisions(page):
    return page.evaluate(_COLLISIONS)
