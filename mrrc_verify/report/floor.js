// Draws what does not move: the map or the graph, with its regions and names.
// Throughout, `pixel` is the size of one pixel of the screen in the units of the canvas.

const MARGIN = 24;
const FONT_PIXELS = { marked: 14, region: 13, name: 10 };

function drawWorld() {
  const floor = $("#floor");
  const fleet = $("#fleet");
  const [width, height] = data.world.size;
  for (const layer of [floor, fleet]) {
    layer.replaceChildren();
    layer.setAttribute("viewBox", `${-MARGIN} ${-MARGIN} ${width + 2 * MARGIN} ${height + 2 * MARGIN}`);
  }
  $("#map").classList.toggle("crowded", IS_LARGE_TEAM);
  const pixel = 1 / (floor.getScreenCTM()?.a || 1); // a hidden frame has no scale
  if (data.world.nodes) {
    drawGraph(floor, pixel);
  } else {
    drawMap(floor, pixel);
  }
  drawRobots(fleet, pixel);
}

// Whether the counterexample's fault lies in this cell.
function isMarked(cell) {
  return scene.places?.includes(cell) ?? false;
}

// The words of the counterexample's story, among which are the cells that it names.
function wordsOfStory() {
  return new Set(scene.note?.split(/[\s,.:]+/));
}

function regionStyle(region) {
  const colour = data.regionColours[region];
  return { class: "region", fill: colour, stroke: colour, "fill-opacity": data.regionOpacity };
}

// `kind` is a key of FONT_PIXELS. The style sheet colours the kinds "marked" and "name".
function addLabel(floor, text, x, y, kind, pixel) {
  const attributes = { x, y, "font-size": FONT_PIXELS[kind] * pixel };
  if (kind !== "region") attributes.class = kind;
  add(floor, "text", attributes, text);
}

function drawMap(floor, pixel) {
  const { boundary, cells, regions, obstacles } = data.world;
  add(floor, "polygon", { class: "floor", points: boundary });
  for (const [name, points] of cells) {
    addTooltip(add(floor, "polygon", { class: "cell", points }), name);
  }
  regions.forEach(([points], region) => add(floor, "polygon", { points, ...regionStyle(region) }));
  for (const points of obstacles) add(floor, "polygon", { class: "obstacle", points });
  for (const [name, points] of cells) {
    if (isMarked(name)) add(floor, "polygon", { class: "place", points });
  }
  regions.forEach(([, [x, y]], region) => addLabel(floor, data.regions[region], x, y, "region", pixel));
  if (scene.note) nameCells(floor, pixel);
}

// Names the cells that the story names, and where there is room, the others.
function nameCells(floor, pixel) {
  const story = wordsOfStory();
  for (const [name, corners] of data.world.cells) {
    const [x, y] = centreOf(corners);
    const regionLabel = regionLabelNear(x, y, pixel);
    const hasRoom = !regionLabel && distanceToSides(x, y, corners) >= 9 * pixel;
    const marked = isMarked(name);
    if (!marked && !story.has(name) && !hasRoom) continue;

    // Keep clear of the robots in the cell's middle, on the side away from a region's name.
    let shift = 0;
    if (regionLabel && regionLabel[1] > y) {
      shift = -20 * pixel;
    } else if (regionLabel || marked) {
      shift = 20 * pixel;
    }
    addLabel(floor, name, x, y + shift, marked ? "marked" : "name", pixel);
  }
}

function centreOf(corners) {
  let sumX = 0;
  let sumY = 0;
  for (const [x, y] of corners) {
    sumX += x;
    sumY += y;
  }
  return [sumX / corners.length, sumY / corners.length];
}

function distanceToSides(x, y, corners) {
  const distances = corners.map(([ax, ay], corner) => {
    const [bx, by] = corners[(corner + 1) % corners.length];
    const crossProduct = (bx - ax) * (y - ay) - (by - ay) * (x - ax);
    return Math.abs(crossProduct) / Math.hypot(bx - ax, by - ay);
  });
  return Math.min(...distances);
}

// Where a region's name stands, if one is close enough to be in the way.
function regionLabelNear(x, y, pixel) {
  for (const [, [labelX, labelY]] of data.world.regions) {
    if (Math.abs(labelX - x) < 40 * pixel && Math.abs(labelY - y) < 30 * pixel) return [labelX, labelY];
  }
  return undefined;
}

function placeOfNode(node) {
  const [, x, y] = data.world.nodes[node];
  return [x, y];
}

// Whatever there may be thousands of is drawn as one path.
function drawGraph(floor, pixel) {
  const { nodes, spacing, boundary, obstacles } = data.world;
  const isRoomy = spacing > 24 * pixel;
  const discRadius = clamp(0.42 * spacing, 3 * pixel, 14 * pixel);
  if (boundary) {
    const backdrop = add(floor, "g", { class: "backdrop" });
    const outlines = obstacles.map((corners) => `M${corners}z`);
    add(backdrop, "polygon", { class: "floor", points: boundary });
    add(backdrop, "path", { class: "obstacle", d: outlines.join("") });
  }
  drawRegionDiscs(floor, discRadius);
  drawEdges(floor, pixel, isRoomy);
  for (const [name, cx, cy] of nodes) {
    if (isRoomy) addTooltip(add(floor, "circle", { class: "node", cx, cy, r: 3 * pixel }), name);
    if (isMarked(name)) add(floor, "circle", { class: "place", cx, cy, r: Math.max(discRadius, 9 * pixel) });
  }
  nameNodes(floor, pixel, discRadius, isRoomy);
}

// A node in several regions gets a smaller disc for each further one.
function drawRegionDiscs(floor, radius) {
  const discsOnNode = new Map();
  data.world.regions.forEach((nodes, region) => {
    let path = "";
    for (const node of nodes) {
      const below = discsOnNode.get(node) ?? 0;
      discsOnNode.set(node, below + 1);
      path += `M${placeOfNode(node)}${circlePath(radius * 0.75 ** below)}`;
    }
    add(floor, "path", { d: path, ...regionStyle(region) });
  });
}

function drawEdges(floor, pixel, isRoomy) {
  const { edges: twoWay, arrows: oneWay } = data.world;
  const lines = [...twoWay, ...oneWay].map(([from, to]) => `M${placeOfNode(from)}L${placeOfNode(to)}`);
  add(floor, "path", { class: "edges", d: lines.join(""), "stroke-width": isRoomy ? 1.5 : 0.5 });
  const heads = oneWay.map(([from, to]) => arrowhead(placeOfNode(from), placeOfNode(to), 9 * pixel));
  add(floor, "path", { class: "arrows", d: heads.join("") });
}

// A triangle on the edge, past its middle.
function arrowhead([fromX, fromY], [toX, toY], longest) {
  const edgeX = toX - fromX;
  const edgeY = toY - fromY;
  const edgeLength = Math.hypot(edgeX, edgeY);
  const shareOfEdge = Math.min(longest, edgeLength / 3) / (edgeLength || 1);
  const dx = edgeX * shareOfEdge;
  const dy = edgeY * shareOfEdge;
  const tip = `M${fromX + 0.7 * edgeX} ${fromY + 0.7 * edgeY}`;
  const toOneCorner = `l${-dx - 0.4 * dy} ${0.4 * dx - dy}`;
  const toOtherCorner = `l${0.8 * dy} ${-0.8 * dx}`;
  return `${tip}${toOneCorner}${toOtherCorner}z`;
}

// The story's cells first; then regions and other cells, as far as they keep clear of each other.
function nameNodes(floor, pixel, discRadius, isRoomy) {
  const { nodes, regions, size: [width, height] } = data.world;
  const written = [];

  // A region's name stands above its node, and a cell's below it.
  function label(text, [, nodeX, nodeY], kind) {
    const halfWidth = (0.3 * text.length + 0.3) * FONT_PIXELS[kind] * pixel;
    const lineHeight = 1.1 * FONT_PIXELS[kind] * pixel;
    const distance = discRadius + lineHeight / 2;
    const wantedY = kind === "region" ? nodeY - distance : nodeY + distance;
    const x = clamp(nodeX, halfWidth - MARGIN, width + MARGIN - halfWidth);
    const y = clamp(wantedY, lineHeight / 2 - MARGIN, height + MARGIN - lineHeight / 2);
    const overlaps = (other) =>
      Math.abs(other.x - x) < halfWidth + other.halfWidth && Math.abs(other.y - y) < lineHeight;
    if (kind !== "marked" && written.some(overlaps)) return;
    written.push({ x, y, halfWidth });
    addLabel(floor, text, x, y, kind, pixel);
  }

  const story = wordsOfStory();
  const marked = nodes.filter(([name]) => isMarked(name));
  const unmarked = nodes.filter(([name]) => !isMarked(name));
  for (const node of marked) label(node[0], node, "marked");
  for (const node of unmarked) {
    if (story.has(node[0])) label(node[0], node, "name");
  }
  if (isRoomy || regions.length <= 30) {
    regions.forEach((members, region) => {
      if (members.length === 0) return;
      const middle = members[Math.floor(members.length / 2)];
      label(data.regions[region], nodes[middle], "region");
    });
  }
  if (isRoomy && nodes.length <= 300) {
    for (const node of unmarked) label(node[0], node, "name");
  }
}
