// The receiver's plots, as SVG.
import { fill, h, withAttributes } from "./dom.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [360, 190, 34, 350, 8, 168];

function shape(tag, attributes, ...children) {
  return fill(withAttributes(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes), children);
}

export function plot({ title, ticks, step, from, to, y: values }) {
  const [low, high] = [ticks[0], ticks.at(-1)];
  const across = (fraction) => LEFT + (RIGHT - LEFT) * fraction;
  const up = (value) => TOP + ((BOTTOM - TOP) * (high - Math.min(high, Math.max(low, value)))) / (high - low);
  const parts = ticks.map((tick) => [
    shape("line", { x1: LEFT, x2: RIGHT, y1: up(tick), y2: up(tick) }),
    shape("text", { x: LEFT - 5, y: up(tick) + 4, "text-anchor": "end" }, String(tick)),
  ]);
  const label = (tick) => ({ x: across((tick - from) / (to - from)), y: BOTTOM + 16, "text-anchor": "middle" });
  for (let tick = Math.ceil(from / step / 2) * step * 2; tick <= to; tick += step * 2)
    parts.push(shape("text", label(tick), String(tick)));
  const points = values.map((value, n) => `${across(n / (values.length - 1))},${up(value)}`).join(" ");
  const frame = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title };
  return h("figure", h("figcaption", title), shape("svg", frame, parts, shape("polyline", { points })));
}
