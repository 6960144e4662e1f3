// Fills in the text round the player, and then starts the page. This is the script's last file.

function fillHeadline() {
  for (const [title, figure, remark] of data.cards) {
    const card = add($("#cards"), "div");
    add(card, "dt", { class: "small" }, title);
    add(card, "dd", { class: "figure" }, figure);
    add(card, "dd", { class: "small" }, remark);
  }
  const verdict = $("#cards .figure"); // the first card's
  verdict.id = "verdict";
  verdict.classList.add(data.verdict);
  $("#warning").hidden = !data.warning;
  $("#warning").textContent = data.warning ?? "";
  for (const doubt of data.doubts) add($("#doubts"), "li", {}, doubt);
}

function fillMission() {
  $("#formula").textContent = data.formula;
  for (const { name, formula, broken } of data.requirements) {
    const item = add($("#requirements"), "li", { class: broken ? "violated" : "" });
    add(item, "b", {}, broken ? `${name} (broken)` : name);
    add(item, "code", {}, formula);
  }
}

function addSceneButton(parent, index, text) {
  const button = add(parent, "button", { type: "button", "data-scene": index }, text);
  button.onclick = () => {
    showScene(index);
    $("#player").scrollIntoView({ block: "nearest" });
  };
}

function fillRobotList() {
  data.robots.forEach((name, robot) => {
    const item = add($("#robots"), "li");
    add(item, "i").style.background = data.robotColours[robot];
    add(item, "b", {}, name);
    robotStatusTexts.push(item.appendChild(new Text()));
  });
}

// The terminal's table is turned on its side, with a column for each drive, to fit the panel.
function fillComparison() {
  if (!data.comparison) return;
  const { rows, caption } = data.comparison;
  const [headings, ...drives] = rows;
  $("#comparison").hidden = false;
  $("#comparison p").textContent = caption;
  headings.forEach((heading, column) => {
    const line = add($("#comparison table"), "tr");
    const tag = column === 0 ? "th" : "td"; // the first column has the drives' names
    add(line, "th", {}, heading);
    for (const drive of drives) add(line, tag, {}, drive[column]);
  });
}

function fillReasons() {
  $("#moments").hidden = plannedWaits.length === 0;
  for (const wait of plannedWaits) {
    const item = add($("#moments ul"), "li");
    add(item, "i", { class: wait.type });
    add(item, "b", {}, wait.name);
    add(item, "p", { class: "small" }, wait.meaning);
    add(item, "p", {}, wait.why);
    if (wait.type === "signal") {
      const button = add(item, "button", { type: "button" }, "Show it");
      button.onclick = () => showSignal(plannedSignals.indexOf(wait));
      item.append(" ");
    }
    if (wait.scene) {
      data.scenes.push(wait.scene);
      addSceneButton(item, data.scenes.length - 1, "Show that execution");
    }
  }
}

fillHeadline();
fillMission();
// Before fillReasons adds the counterexamples, whose buttons stand beside their reasons.
data.scenes.forEach(({ title }, index) => addSceneButton($("#scenes"), index, title));
fillRobotList();
fillComparison();
fillReasons();
connectControls();
showScene(0);
