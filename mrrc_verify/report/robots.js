// Draws and moves the robots, their trails, and a line from each awaited sender to its receiver.
// A track is a list of keyframes [time, x, y, heading].

const HALF_A_MOVE = 0.4; // of a step, as in scenes.py
const CENTRED_ARROW = "M10 0L-7 8L-3 0L-7 -8Z";
const ARROW_BEHIND_ITS_TIP = "M3 0L-14 8L-10 0L-14 -8Z";
const ARROW_RADIUS = 11;

let robotShapes = [];
let waitLines = [];

function drawRobots(fleet, pixel) {
  const placeOfCell = new Map(data.world.nodes?.map(([name, x, y]) => [name, [x, y]]));
  for (const lane of scene.lanes) {
    if (lane.track.length === 0) lane.track = trackFromVisits(lane.visits, placeOfCell);
  }
  // In this order, the robots lie on top of all lines.
  const trails = data.robotColours.map((stroke) => add(fleet, "polyline", { class: "trail", stroke }));
  add(fleet, "g", { id: "waits" });
  waitLines = [];
  robotShapes = trails.map((trail, robot) => ({ trail, marker: drawRobot(fleet, robot, pixel) }));
}

function drawRobot(fleet, robot, pixel) {
  const colour = data.robotColours[robot];
  const radius = data.radii[robot];
  const isOnGraph = Boolean(data.world.nodes);
  const marker = add(fleet, "g", { class: "robot", fill: colour });
  if (radius) add(marker, "circle", { class: "body", r: radius, stroke: colour });

  // A point on a map is the arrow's tip. Otherwise the arrow fits its body, or its node.
  const arrow = radius || isOnGraph ? CENTRED_ARROW : ARROW_BEHIND_ITS_TIP;
  let scale = pixel;
  if (radius) {
    scale = radius / ARROW_RADIUS;
  } else if (IS_LARGE_TEAM && isOnGraph) {
    scale = data.world.spacing / 20;
  }
  add(marker, "path", { d: arrow, transform: `scale(${clamp(scale, 0.45 * pixel, pixel)})` });
  addTooltip(marker, data.robots[robot]);
  return marker;
}

// An execution on a graph gives only the cells, so the robot goes straight from node to node.
function trackFromVisits(visits, placeOfCell) {
  const [, firstCell] = visits[0];
  let [x, y] = placeOfCell.get(firstCell);
  const track = [[0, x, y, 0]];
  for (const [time, cell] of visits.slice(1)) {
    const [nextX, nextY] = placeOfCell.get(cell);
    const heading = Math.atan2(nextY - y, nextX - x);
    if (track.length === 1) track[0] = [0, x, y, heading]; // it starts facing its first move
    track.push([time - HALF_A_MOVE, x, y, heading], [time + HALF_A_MOVE, nextX, nextY, heading]);
    [x, y] = [nextX, nextY];
  }
  return track;
}

// Where the robot is at this time, and the index of the last keyframe that it has passed.
function poseAt(track, time) {
  const keyframe = rowAt(track, time);
  const [start, fromX, fromY, heading] = track[keyframe];
  const [end, toX, toY] = track[keyframe + 1] ?? track[keyframe];
  const share = end > start ? Math.max(0, time - start) / (end - start) : 0;
  const between = (from, to) => Number((from + share * (to - from)).toFixed(2));
  return { keyframe, heading, point: [between(fromX, toX), between(fromY, toY)] };
}

// `awaitedSenders` has, for each robot, the set of robots whose signal it is waiting for.
function moveRobots(time, awaitedSenders) {
  // A large team's whole trails would hide the map.
  const trailStart = IS_LARGE_TEAM ? time - scene.end / 40 : 0;
  const points = scene.lanes.map(({ track }, robot) => {
    const { marker, trail } = robotShapes[robot];
    const now = poseAt(track, time);
    const tail = poseAt(track, trailStart);
    const passed = track.slice(tail.keyframe + 1, now.keyframe + 1).map(([, x, y]) => [x, y]);
    const degrees = now.heading * 180 / Math.PI;
    setIfChanged(marker, "transform", `translate(${now.point}) rotate(${degrees})`);
    setIfChanged(trail, "points", [tail.point, ...passed, now.point].join());
    return now.point;
  });
  drawWaitLines(points, awaitedSenders);
}

function drawWaitLines(points, awaitedSenders) {
  const paths = [];
  awaitedSenders.forEach((senders, receiver) => {
    for (const sender of senders) paths.push(`M${points[sender]}L${points[receiver]}`);
  });
  // The elements are used again in later frames. One that is not needed gets an empty path.
  while (waitLines.length < paths.length) waitLines.push(add($("#waits"), "path", { class: "signal" }));
  waitLines.forEach((line, index) => setIfChanged(line, "d", paths[index] ?? ""));
}
