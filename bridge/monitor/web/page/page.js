// Polls the gateway, and takes every value off the page once it cannot vouch for it.

import * as views from "./views.js";

const POLL_MS = 1000;
const REQUEST_TIMEOUT_MS = 4000;
const LOST_AFTER_MS = 5000;

const byId = (id) => document.getElementById(id);

// By the monotonic clock: the browser's and the gateway's wall clocks may both jump.
let heardAt = performance.now();
let events = [];

// What has not changed is left alone, so that selected text and screen readers are too.
function fill(id, nodes) {
  const parent = byId(id);
  nodes.forEach((node, at) => {
    const old = parent.children[at];
    if (!old) parent.append(node);
    else if (!old.isEqualNode(node)) old.replaceWith(node);
  });
  while (parent.children.length > nodes.length) parent.lastElementChild.remove();
}

function announce(summary, isLive) {
  byId("verdict").className = summary.level;
  fill("verdict", views.verdict(summary));
  byId("live").hidden = !isLive;
  document.title = `${summary.headline} · bms-bridge`;
}

function show(state) {
  fill("flow", views.flow(state));
  fill("alarms", views.alarms(state));
  fill("limits", views.limits(state.bank));
  fill("terms", views.terms(state.bank));
  fill("packs", views.packs(state.packs));
  const details = views.details(state.packs);
  byId("told").hidden = !details.length;
  fill("details", details);
  announce(state.summary, true);
  showEvents(state.events, 0);
}

function showEvents(list, secondsSince) {
  events = list;
  byId("history").hidden = !events.length;
  fill("events", views.events(events, secondsSince));
}

// On a timer of its own, because a request that hangs reports nothing.
function watch() {
  const silence = performance.now() - heardAt;
  if (silence < LOST_AFTER_MS) return;
  const detail =
    `No answer for ${views.duration(silence / 1000)}, so nothing is known of the battery. ` +
    "The gateway may be down, or only the network to it. This page keeps trying.";
  announce({ level: "fault", headline: "No contact with the gateway", detail }, false);
  showEvents(events, silence / 1000);
}

async function poll() {
  const request = new AbortController();
  const timer = setTimeout(() => request.abort(), REQUEST_TIMEOUT_MS);
  try {
    const response = await fetch("api/state", { signal: request.signal });
    if (!response.ok) throw new Error(`status ${response.status}`);
    show(await response.json());
    heardAt = performance.now();
  } catch (error) {
    console.warn("no state from the gateway:", error);
  }
  clearTimeout(timer);
  setTimeout(poll, POLL_MS);
}

// A phone's clock stands still while it sleeps, and it would wake to last night's values.
document.addEventListener("visibilitychange", () => {
  if (!document.hidden) announce({ level: "", headline: "Asking the gateway…" }, false);
});
setInterval(watch, POLL_MS / 2);
poll();
