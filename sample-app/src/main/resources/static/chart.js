const SAMPLES = 60;
const MARGIN = {left: 52, right: 8, top: 10, bottom: 22};

/**
 * Plots the last minute, one sample a second, and returns the function that adds a sample. A sample maps the CSS class of
 * each series to its value, or to NaN for a gap. The axis has labelled `ticks`, and `scale` maps a value to 0..1.
 */
export function createChart(svg, axis) {
  const samples = [];

  function add(tag, attributes, text = '') {
    const node = document.createElementNS(svg.namespaceURI, tag);
    Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
    node.textContent = text;
    svg.append(node);
  }

  function draw() {
    const {width, height} = svg.getBoundingClientRect();
    const right = width - MARGIN.right;
    const bottom = height - MARGIN.bottom;
    const x = index => right - (samples.length - 1 - index) / (SAMPLES - 1) * (right - MARGIN.left);
    const y = value => bottom - Math.min(1, Math.max(0, axis.scale(value))) * (bottom - MARGIN.top);

    svg.replaceChildren();
    for (const [value, label] of axis.ticks) {
      add('line', {x1: MARGIN.left, x2: right, y1: y(value), y2: y(value)});
      add('text', {x: MARGIN.left - 8, y: y(value) + 4, 'text-anchor': 'end'}, label);
    }
    add('text', {x: MARGIN.left, y: height - 2}, 'a minute ago');
    add('text', {x: right, y: height - 2, 'text-anchor': 'end'}, 'now');

    for (const series of Object.keys(samples[0] ?? {})) {
      let line = '';
      samples.forEach((sample, index) => {
        if (Number.isFinite(sample[series])) {
          const point = {cx: x(index), cy: y(sample[series])};
          line += `${Number.isFinite(samples[index - 1]?.[series]) ? 'L' : 'M'}${point.cx} ${point.cy}`;
          add('circle', {...point, r: 2.2, class: series});
        }
      });
      add('path', {d: line, class: series});
    }
    if (!svg.querySelector('circle')) {
      add('text', {x: (MARGIN.left + right) / 2, y: bottom * 0.4, 'text-anchor': 'middle'}, 'No reads in the last minute');
    }
  }

  new ResizeObserver(draw).observe(svg);
  return sample => {
    samples.push(sample);
    samples.splice(0, samples.length - SAMPLES);
    draw();
  };
}
