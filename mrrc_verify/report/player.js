// Plays a scene: it keeps the time, and brings the map, the timeline and the robots' list up to it.

const SECONDS_TO_PLAY_A_DRIVE = 25;
const MOST_SECONDS_TO_PLAY_AN_EXECUTION = 40;
const FEWEST_STEPS_A_SECOND = 1.5;
const MILLISECONDS_BETWEEN_LISTS = 300;

let frameRequest = null; // null while the player is paused
let chosenSignal = null; // the one whose "Show it" was pressed last
let lastListed = 0;
const robotStatusTexts = []; // panels.js adds one for each robot

function isPlaying() {
  return frameRequest !== null;
}

function currentTime() {
  return Number($("#time").value);
}

function showScene(index) {
  scene = data.scenes[index];
  for (const button of document.querySelectorAll("[data-scene]")) {
    button.setAttribute("aria-pressed", Number(button.dataset.scene) === index);
  }
  $("#note").hidden = !scene.note;
  $("#note").textContent = scene.note ? `${scene.title}. ${scene.note}` : "";
  $("#time").max = scene.end;
  pause();
  redraw(scene.breaks ?? 0);
}

// Goes to just before the signal is first sent in the plan's drive.
function showSignal(signal) {
  chosenSignal = signal;
  showScene(0);
  const message = scene.signals.findIndex(([number]) => number === signal);
  if (message < 0) return;
  const [, , sent] = scene.signals[message];
  seek(sent - scene.end / 1000);
  signalArrows[message].shape.scrollIntoView({ block: "nearest" });
}

function redraw(time) {
  drawWorld();
  drawTimeline();
  seek(time);
}

function seek(wantedTime) {
  const time = clamp(wantedTime, 0, scene.end);
  $("#time").value = time;
  $("#clock").textContent = clockText(time);
  $("#cursor").style.transform = `translateX(${xOfTime(time)}px)`;

  const awaitedSenders = scene.lanes.map(() => new Set());
  scene.signals.forEach(([signal, sender, sent, receiver, used], message) => {
    const isAwaited = time < sent && isNextMove(receiver, used, time);
    if (isAwaited) awaitedSenders[receiver].add(sender);
    // To light one arrow, the browser paints the whole timeline, which takes long for a large team.
    const mayLight = !(IS_LARGE_TEAM && isPlaying());
    lightArrow(signalArrows[message], (isAwaited && mayLight) || signal === chosenSignal);
  });
  moveRobots(time, awaitedSenders);
  listRobots(time, awaitedSenders);
}

function clockText(time) {
  if (scene.unit === "s") return secondsInWords(time);
  return `step ${Math.min(Math.floor(time), scene.end - 1)}`;
}

// Whether the robot's first move after `time` is the one at `moveTime`, or it moves no more.
function isNextMove(robot, moveTime, time) {
  const { visits } = scene.lanes[robot];
  const nextVisit = visits[rowAt(visits, time) + 1];
  return nextVisit === undefined || nextVisit[0] === moveTime;
}

function lightArrow(arrow, isLit) {
  if (arrow.isLit === isLit) return;
  arrow.isLit = isLit;
  arrow.shape.classList.toggle("lit", isLit);
}

function listRobots(time, awaitedSenders) {
  // Nobody can read a long list at every frame, and laying it out would slow the robots.
  const isTooSoon = performance.now() < lastListed + MILLISECONDS_BETWEEN_LISTS;
  if (IS_LARGE_TEAM && isPlaying() && isTooSoon) return;
  lastListed = performance.now();
  scene.lanes.forEach((lane, robot) => {
    const text = robotStatus(lane, time, awaitedSenders[robot]);
    if (robotStatusTexts[robot].data !== text) robotStatusTexts[robot].data = text;
  });
}

// The words after a robot's name, such as " waits in c19 for bob".
function robotStatus(lane, time, senders) {
  const [, cell, regions] = lane.visits[rowAt(lane.visits, time)];
  const place = describeCell(cell, regions);
  if (senders.size > 0) {
    const names = [...senders].map((sender) => data.robots[sender]);
    return ` waits in ${place} for ${names.join(" and ")}`;
  }
  const isWaiting = lane.waits.some(([start, end]) => start <= time && time < end);
  return isWaiting ? ` waits in ${place}` : ` is in ${place}`;
}

// How much of the scene's time passes in one second on the screen.
function playingSpeed() {
  if (scene.unit === "s") return scene.end / SECONDS_TO_PLAY_A_DRIVE;
  return Math.max(FEWEST_STEPS_A_SECOND, scene.end / MOST_SECONDS_TO_PLAY_AN_EXECUTION);
}

function play() {
  $("#play").textContent = "Pause";
  const isAtEnd = currentTime() >= scene.end * 0.999; // the slider rounds its value
  if (isAtEnd) seek(0);
  let lastFrame;

  function showFrame(now) {
    const seconds = (now - (lastFrame ?? now)) / 1000;
    const time = currentTime() + playingSpeed() * seconds;
    lastFrame = now;
    if (time >= scene.end) {
      pause();
    } else {
      frameRequest = requestAnimationFrame(showFrame);
    }
    seek(time);
  }

  frameRequest = requestAnimationFrame(showFrame);
}

function pause() {
  if (isPlaying()) cancelAnimationFrame(frameRequest);
  frameRequest = null;
  $("#play").textContent = "Play";
}

function connectControls() {
  $("#play").onclick = () => {
    if (isPlaying()) {
      pause();
    } else {
      play();
    }
    seek(currentTime()); // a large team's arrows and list lag behind while it plays
  };
  $("#time").oninput = () => seek(currentTime());
  $("#timeline").onclick = (event) => {
    const x = event.clientX - $("#timeline").getBoundingClientRect().left;
    seek(timeOfX(x));
  };
  addEventListener("resize", () => redraw(currentTime()));
}
