// The timeline, the controls and the text. It follows map.js in one script.
const $ = (selector) => document.querySelector(selector);
const data = JSON.parse($("#data").textContent);
const ROBOT_COLOURS = ["#009e73", "#0072b2", "#d55e00", "#cc79a7", "#e69f00", "#56b4e9", "#8a6fd1"];
const robotColour = (n) => ROBOT_COLOURS[n % ROBOT_COLOURS.length];
const regionColour = (n) => `hsl(${(45 + n * 137.5) % 360} 65% 55%)`;
const LANE = 42, LABELS = 76;
const CROWD = data.robots.length > 12;
let scene, playing = false, toX, arrows = [], chosen = -1, listed = 0;
const signals = (data.moments ?? []).filter((each) => each.type === "signal");

// Text is only ever set as text, never parsed.
function add(parent, tag, attributes = {}, text) {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

// The index of the last row that starts at or before the time.
function rowAt(rows, time) {
  let low = 0, high = rows.length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (rows[middle][0] <= time) low = middle; else high = middle - 1;
  }
  return low;
}

function drawTimeline() {
  const chart = $("#timeline"), bottom = LANE * scene.lanes.length + 4;
  const width = Math.max(chart.clientWidth, 2 * LABELS); // a frame may have no size yet
  chart.replaceChildren();
  chart.setAttribute("height", bottom + 18);
  toX = (time) => LABELS + (time / scene.end) * (width - LABELS - 8);
  scene.lanes.forEach((lane, n) => {
    const y = n * LANE + 18, name = data.robots[n];
    add(chart, "circle", { cx: 5, cy: y + 8, r: 4, fill: robotColour(n) });
    add(chart, "text", { x: 13, y: y + 12 }, name.length > 10 ? name.slice(0, 9) + "…" : name);
    lane.visits.forEach(([start, cell, regions], i) => {
      const x = toX(start), span = toX(lane.visits[i + 1]?.[0] ?? scene.end) - x;
      const fill = regions.length ? regionColour(regions.at(-1)) : "var(--line)";
      const box = add(chart, "rect", { class: "visit", x, y, width: span, height: 16, fill, "fill-opacity": 0.6 });
      add(box, "title", {}, describe(cell, regions));
      const label = regions.length ? data.regions[regions.at(-1)] : cell;
      if (span > 7 * label.length + 12) {
        add(chart, "text", { x: x + span / 2, y: y + 12, "text-anchor": "middle" }, label);
      }
    });
    for (const [start, end] of lane.waits) {
      add(chart, "rect", { class: "wait", x: toX(start), y: y + 17, width: toX(end) - toX(start), height: 4 });
    }
    let free = -Infinity;
    for (const [time, moment, type] of lane.marks) {
      const x = toX(time), shape = type === "weak" ? "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0" : "m-5 0l5-5l5 5l-5 5z";
      add(add(chart, "path", { class: type, d: `M${x} ${y}${shape}` }), "title", {}, `${type} at ${moment}`);
      if (x < free) continue;
      add(chart, "text", { x, y: y - 6, "text-anchor": "middle" }, moment);
      free = x + 22;
    }
  });
  drawSignals(chart);
  const label = (x, text, anchor) => add(chart, "text", { x, y: bottom + 12, "text-anchor": anchor }, text);
  if (scene.loop === undefined) {
    label(toX(0), "0", "start");
    label(toX(scene.end), `${scene.end.toFixed(1)} s`, "end");
  } else {
    const x = toX(scene.loop);
    add(chart, "line", { class: "rule", x1: x, x2: x, y1: 0, y2: bottom });
    label(x, "repeats from here", x > width - 110 ? "end" : "start");
  }
}

function drawSignals(chart) {
  const head = { id: "arrow", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 5, markerHeight: 5, orient: "auto" };
  add(add(chart, "marker", head), "path", { d: "M0 0L8 4L0 8z" });
  chart.classList.toggle("crowded", scene.signals.length > 60);
  arrows = scene.signals.map(([number, from, sent, to, used]) => {
    const [y, end] = from < to ? [34, 18] : [18, 34], told = signals[number];
    const d = `M${toX(sent)} ${from * LANE + y}L${toX(used)} ${to * LANE + end}`;
    const arrow = add(chart, "path", { class: "signal", d });
    add(arrow, "title", {}, told ? `${told.name}. ${told.why}` : `${data.robots[from]} → ${data.robots[to]}`);
    return arrow;
  });
}

// The mates whose signal a robot waits for now, and the arrows of those signals.
function awaited(time) {
  const senders = scene.lanes.map(() => new Set());
  scene.signals.forEach(([number, from, sent, to, used], n) => {
    const { visits } = scene.lanes[to];
    const pending = time < sent && (visits[rowAt(visits, time) + 1]?.[0] ?? used) === used;
    if (pending) senders[to].add(from);
    // To light one arrow, the browser paints the whole timeline, which takes long for a crowd.
    const lit = (pending && !(CROWD && playing)) || (number >= 0 && number === chosen);
    if (lit !== arrows[n].lit) arrows[n].classList.toggle("lit", arrows[n].lit = lit);
  });
  return senders;
}

function describe(cell, regions) {
  return cell + (regions.length ? ` (${regions.map((n) => data.regions[n]).join(", ")})` : "");
}

function seek(time) {
  $("#time").value = time = Math.min(Math.max(time, 0), scene.end);
  const step = Math.min(Math.floor(time), scene.end - 1);
  $("#clock").textContent = scene.unit === "s" ? `${time.toFixed(1)} s` : `step ${step}`;
  $("#cursor").style.transform = `translateX(${toX(time)}px)`;
  const senders = awaited(time);
  moveRobots(time, senders);
  // Nobody can read a crowd's list at every frame, and laying it out would slow the robots.
  if (CROWD && playing && performance.now() < listed + 300) return;
  listed = performance.now();
  scene.lanes.forEach((lane, n) => {
    const [, cell, regions] = lane.visits[rowAt(lane.visits, time)];
    const waits = lane.waits.some(([start, end]) => start <= time && time < end);
    const whom = [...senders[n]].map((mate) => data.robots[mate]).join(" and ");
    const text = ` ${waits || whom ? "waits" : "is"} in ${describe(cell, regions)}${whom && ` for ${whom}`}`;
    if (states[n].data !== text) states[n].data = text;
  });
}

function redraw(time) {
  drawMap();
  drawTimeline();
  seek(time);
}

function show(index) {
  scene = data.scenes[index];
  for (const button of document.querySelectorAll("[data-scene]")) {
    button.setAttribute("aria-pressed", Number(button.dataset.scene) === index);
  }
  $("#note").hidden = !scene.note;
  $("#note").textContent = scene.note ? `${scene.title}. ${scene.note}` : "";
  $("#time").max = scene.end;
  play(false);
  redraw(scene.breaks ?? 0);
}

function play(on) {
  cancelAnimationFrame(playing);
  playing = false;
  $("#play").textContent = on ? "Pause" : "Play";
  if (!on) return;
  if (Number($("#time").value) >= scene.end * 0.999) seek(0);
  const rate = scene.unit === "s" ? scene.end / 25 : Math.max(1.5, scene.end / 40);
  let last;
  playing = requestAnimationFrame(function frame(now) {
    const time = Number($("#time").value) + rate * (now - (last ?? now)) / 1000;
    last = now;
    if (time >= scene.end) play(false); else playing = requestAnimationFrame(frame);
    seek(time);
  });
}

function showSignal(number) {
  chosen = number;
  show(0);
  const n = scene.signals.findIndex((each) => each[0] === number);
  if (n < 0) return;
  seek(scene.signals[n][2] - scene.end / 1000);
  arrows[n].scrollIntoView({ block: "nearest" });
}

function sceneButton(parent, index, text) {
  add(parent, "button", { type: "button", "data-scene": index }, text).onclick = () => {
    show(index);
    $("#player").scrollIntoView({ block: "nearest" });
  };
}

$("#formula").textContent = data.formula;
for (const { name, formula, broken } of data.requirements) {
  const item = add($("#requirements"), "li", { class: broken ? "violated" : "" });
  add(item, "b", {}, broken ? `${name} (broken)` : name);
  add(item, "code", {}, formula);
}
for (const [title, figure, remark] of data.cards) {
  const card = add($("#cards"), "div");
  add(card, "dt", { class: "small" }, title);
  add(card, "dd", { class: "figure" }, figure);
  add(card, "dd", { class: "small" }, remark);
}
Object.assign($("#cards .figure"), { id: "verdict", className: `figure ${data.verdict}` });
Object.assign($("#warning"), { hidden: !data.warning, textContent: data.warning ?? "" });
for (const doubt of data.doubts) add($("#doubts"), "li", {}, doubt);
data.scenes.forEach((each, n) => sceneButton($("#scenes"), n, each.title));
const states = data.robots.map((name, n) => {
  const item = add($("#robots"), "li");
  add(item, "i").style.background = robotColour(n);
  add(item, "b", {}, name);
  return item.appendChild(new Text());
});
if (data.comparison) {
  const { rows, caption } = data.comparison;
  $("#comparison").hidden = false;
  $("#comparison p").textContent = caption;
  rows[0].forEach((_, column) => {
    const line = add($("#comparison table"), "tr");
    rows.forEach((row, n) => add(line, n && column ? "td" : "th", {}, row[column]));
  });
}
for (const moment of data.moments ?? []) {
  $("#moments").hidden = false;
  const item = add($("#moments ul"), "li");
  add(item, "i", { class: moment.type });
  add(item, "b", {}, moment.name);
  add(item, "p", {}, moment.why);
  if (moment.type === "signal") {
    add(item, "button", { type: "button" }, "Show it").onclick = () => showSignal(signals.indexOf(moment));
    item.append(" ");
  }
  if (moment.scene) sceneButton(item, data.scenes.push(moment.scene) - 1, "Show that execution");
}
$("#play").onclick = () => {
  play(!playing);
  seek(Number($("#time").value));
};
$("#time").oninput = (event) => seek(Number(event.target.value));
$("#timeline").onclick = (event) => {
  const x = event.clientX - $("#timeline").getBoundingClientRect().left;
  seek(scene.end * (x - toX(0)) / (toX(scene.end) - toX(0)));
};
addEventListener("resize", () => redraw(Number($("#time").value)));
show(0);
