// Draws a lane for each robot, with its cells, waits and moments, and an arrow for each message.
// Sizes are in pixels.

const LANE_HEIGHT = 42;
const BAR_TOP = 18; // within a lane; the moments' numbers stand above the bar
const BAR_HEIGHT = 16;
const NAMES_WIDTH = 76;
const LONGEST_NAME = 10; // letters
const LETTER_WIDTH = 7;
const MOMENT_NUMBER_WIDTH = 22;
const MOST_BOLD_ARROWS = 60;
const MOMENT_SHAPES = { weak: circlePath(3.5), strong: "m-5 0l5-5l5 5l-5 5z" };

let barWidth;
// For each of the scene's messages: its arrow, and whether that is highlighted.
let signalArrows = [];

function xOfTime(time) {
  return NAMES_WIDTH + (time / scene.end) * barWidth;
}

function timeOfX(x) {
  return scene.end * (x - NAMES_WIDTH) / barWidth;
}

function barTop(robot) {
  return robot * LANE_HEIGHT + BAR_TOP;
}

function drawTimeline() {
  const chart = $("#timeline");
  const width = Math.max(chart.clientWidth, 2 * NAMES_WIDTH); // a frame may have no size yet
  const bottom = LANE_HEIGHT * scene.lanes.length + 4;
  barWidth = width - NAMES_WIDTH - 8;
  chart.replaceChildren();
  chart.setAttribute("height", bottom + 18);
  scene.lanes.forEach((lane, robot) => {
    const y = barTop(robot);
    drawRobotName(chart, robot, y);
    drawVisits(chart, lane.visits, y);
    drawWaits(chart, lane.waits, y);
    drawMoments(chart, lane.marks, y);
  });
  drawSignals(chart);
  drawTimeAxis(chart, width, bottom);
}

function drawRobotName(chart, robot, y) {
  let name = data.robots[robot];
  if (name.length > LONGEST_NAME) name = name.slice(0, LONGEST_NAME - 1) + "…";
  add(chart, "circle", { cx: 5, cy: y + BAR_HEIGHT / 2, r: 4, fill: data.robotColours[robot] });
  add(chart, "text", { x: 13, y: y + 12 }, name);
}

function drawVisits(chart, visits, y) {
  visits.forEach(([start, cell, regions], visit) => {
    const [end] = visits[visit + 1] ?? [scene.end];
    const x = xOfTime(start);
    const width = xOfTime(end) - x;
    let fill = "var(--line)";
    let label = cell;
    if (regions.length > 0) {
      fill = data.regionColours[regions.at(-1)];
      label = data.regions[regions.at(-1)];
    }
    const box = add(chart, "rect", { class: "visit", x, y, width, height: BAR_HEIGHT, fill, "fill-opacity": 0.6 });
    addTooltip(box, describeCell(cell, regions));
    if (width > LETTER_WIDTH * label.length + 12) {
      add(chart, "text", { x: x + width / 2, y: y + 12, "text-anchor": "middle" }, label);
    }
  });
}

function drawWaits(chart, waits, y) {
  for (const [start, end] of waits) {
    const x = xOfTime(start);
    add(chart, "rect", { class: "wait", x, y: y + BAR_HEIGHT + 1, width: xOfTime(end) - x, height: 4 });
  }
}

function drawMoments(chart, marks, y) {
  let freeFromX = -Infinity; // a number is left out if it would run into the one before it
  for (const [time, moment, type] of marks) {
    const x = xOfTime(time);
    const mark = add(chart, "path", { class: type, d: `M${x} ${y}${MOMENT_SHAPES[type]}` });
    addTooltip(mark, `${type} at ${moment}`);
    if (x >= freeFromX) {
      add(chart, "text", { x, y: y - 6, "text-anchor": "middle" }, moment);
      freeFromX = x + MOMENT_NUMBER_WIDTH;
    }
  }
}

function drawSignals(chart) {
  const head = { id: "arrow", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 5, markerHeight: 5, orient: "auto" };
  add(add(chart, "marker", head), "path", { d: "M0 0L8 4L0 8z" });
  chart.classList.toggle("crowded", scene.signals.length > MOST_BOLD_ARROWS);
  signalArrows = scene.signals.map(([signal, sender, sent, receiver, used]) => {
    // The arrow joins those edges of the two bars that face each other.
    let fromY = barTop(sender);
    let toY = barTop(receiver);
    if (sender < receiver) {
      fromY += BAR_HEIGHT;
    } else {
      toY += BAR_HEIGHT;
    }
    const shape = add(chart, "path", { class: "signal", d: `M${xOfTime(sent)} ${fromY}L${xOfTime(used)} ${toY}` });
    const planned = plannedSignals[signal];
    if (planned) {
      addTooltip(shape, `${planned.name}. ${planned.why}`);
    } else {
      addTooltip(shape, `${data.robots[sender]} → ${data.robots[receiver]}`);
    }
    return { shape, isLit: false };
  });
}

// A drive has its duration under the lanes. An execution has a rule where its cycle begins.
function drawTimeAxis(chart, width, bottom) {
  const label = (x, text, anchor) => add(chart, "text", { x, y: bottom + 12, "text-anchor": anchor }, text);
  if (scene.loop === undefined) {
    label(xOfTime(0), "0 s", "start");
    label(xOfTime(scene.end), secondsInWords(scene.end), "end");
  } else {
    const x = xOfTime(scene.loop);
    const fitsToTheRight = x <= width - 110;
    add(chart, "line", { class: "rule", x1: x, x2: x, y1: 0, y2: bottom });
    label(x, "repeats from here", fitsToTheRight ? "start" : "end");
  }
}

// A drive of less than a second needs more than one decimal.
function secondsInWords(time) {
  const number = scene.end < 1 ? time.toPrecision(2) : time.toFixed(1);
  return `${number} s`;
}
