"use strict";
// The page's data, and helpers for all its parts. page.py joins the files into one script, of
// which this is the first. scenes.py and canvas.py describe the data.

const $ = (selector) => document.querySelector(selector);
const data = JSON.parse($("#data").textContent);

// A larger team is drawn more simply, so that the page stays legible and plays smoothly.
const IS_LARGE_TEAM = data.robots.length > 12;

// The moments and signals of the plan, each with the reason for it.
const plannedWaits = data.moments ?? [];
const plannedSignals = plannedWaits.filter((wait) => wait.type === "signal");

// The drive or the execution that is on show.
let scene;

// Adds a child, which is SVG if its parent is. Text is only ever set as text, never parsed.
function add(parent, tag, attributes = {}, text) {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

function addTooltip(shape, text) {
  add(shape, "title", {}, text);
}

// Setting an attribute makes the browser paint again, even if its value stays.
function setIfChanged(node, name, value) {
  if (node.getAttribute(name) !== value) node.setAttribute(name, value);
}

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

// The index of the last row that starts at or before the time. Each row begins with its time.
function rowAt(rows, time) {
  let low = 0;
  let high = rows.length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (rows[middle][0] <= time) {
      low = middle;
    } else {
      high = middle - 1;
    }
  }
  return low;
}

// An SVG path for a circle round the current point.
function circlePath(radius) {
  const halfTurn = `a${radius} ${radius} 0 1 0`;
  return `m${-radius} 0${halfTurn} ${2 * radius} 0${halfTurn} ${-2 * radius} 0`;
}

// For example "c21 (door)".
function describeCell(cell, regions) {
  if (regions.length === 0) return cell;
  const names = regions.map((region) => data.regions[region]);
  return `${cell} (${names.join(", ")})`;
}
