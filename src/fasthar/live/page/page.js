"use strict";
// Names and labels come from other devices, so they reach the page only as textContent.

const $ = (id) => document.getElementById(id);
const COLOURS = [
  "#5f7590", "#17866c", "#cf4a3c", "#7c56c2", "#a86a00", "#2f6fd0", "#0b7f96", "#b8438a",
];
const GRAPH_SECONDS = 10;
const MODULE_PIXELS = 5; // of the QR code
const parameters = new URLSearchParams(location.search);
const scanned = location.pathname === "/data";
const token = parameters.get("token");
const query = token ? `?token=${encodeURIComponent(token)}` : "";
const drawn = {};
let patience = 5000; // milliseconds without an answer, after which the server counts as gone
let chosen = "";
let shown = null;

function element(tag, text = "", style = {}) {
  const made = document.createElement(tag);
  made.textContent = text;
  Object.assign(made.style, style);
  return made;
}

// Redrawing what has not changed would close an open menu, and drop a selection.
function changed(part, value) {
  const before = drawn[part];
  drawn[part] = JSON.stringify(value);
  return drawn[part] !== before;
}

function say(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
}

const spoken = (activity) => activity.replaceAll("_", " ").replaceAll(";", ", ");
const percent = (share) => `${Math.round(100 * share)}%`;
const clock = (s) => `${Math.floor(s / 60)}:${String(Math.floor(s % 60)).padStart(2, "0")}`;

function colour(activity, classes) {
  const index = classes.indexOf(activity.split(";")[0]);
  return index < 0 || activity === "unknown" ? "#75797f" : COLOURS[index % COLOURS.length];
}

function drawState(state, text = state) {
  $("state").dataset.state = state;
  say("state", text);
  $("now").classList.toggle("stale", state !== "live");
}

function drawPhones(phones) {
  if (changed("phones", phones.map((phone) => [phone.name, phone.title]))) {
    $("phones").replaceChildren(...phones.map((p) => new Option(`${p.title} · ${p.source}`, p.name)));
  }
  $("phones").hidden = !shown;
  if (shown && $("phones").value !== chosen && chosen === shown.name) $("phones").value = chosen;
  document.body.classList.toggle("empty", !shown);
  const sending = Boolean(shown?.signal.acc.length);
  if (changed("sending", sending)) $("help").open = scanned || !sending;
}

function drawActivity({ classes, delay }) {
  const latest = shown?.latest;
  say("activity", latest ? spoken(latest.activity) : shown ? "Waiting…" : "No phone yet");
  $("activity").style.color = latest ? colour(latest.activity, classes) : "";
  say("steps", latest ? `${shown.steps} step${shown.steps === 1 ? "" : "s"}` : "");
  say("sureness", latest
    ? `${percent(latest.confidence)} confident, about ${Math.round(delay)} s behind the signal`
    : "The first answer takes several seconds of motion.");
  if (changed("classes", classes)) {
    $("bars").replaceChildren(...classes.flatMap((name) => {
      const track = element("div");
      track.append(element("i", "", { background: colour(name, classes) }));
      return [element("span", spoken(name)), track, element("b")];
    }));
  }
  classes.forEach((name, i) => {
    const share = percent(latest?.probabilities[name] ?? 0);
    $("bars").querySelectorAll("i")[i].style.width = share;
    $("bars").querySelectorAll("b")[i].textContent = latest ? share : "–";
  });
}

function drawTimeline(windows, classes) {
  if (!changed("timeline", windows)) return;
  const bouts = [];
  for (const [start, end, activity] of windows) {
    const last = bouts.at(-1);
    const overlaps = last && start <= last.end;
    if (overlaps && last.activity === activity) last.end = end;
    else if (overlaps) bouts.push({ start: (last.end = (last.end + start) / 2), end, activity });
    else bouts.push({ start, end, activity });
  }
  const from = bouts[0]?.start, until = bouts.at(-1)?.end;
  $("timeline").replaceChildren(...bouts.map(({ start, end, activity }) => {
    const bout = element("span", spoken(activity), {
      left: `${(100 * (start - from)) / (until - from)}%`,
      width: `${(100 * (end - start)) / (until - from)}%`,
      background: colour(activity, classes),
    });
    bout.title = `${spoken(activity)}, ${clock(start)} to ${clock(end)}`;
    return bout;
  }));
  say("from", bouts.length ? clock(from) : "");
  say("until", bouts.length ? clock(until) : "");
}

function drawGraph(canvas, rows, step) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  const theme = (name) => getComputedStyle(canvas).getPropertyValue(name);
  const peak = Math.max(step, ...rows.flatMap((row) => row.slice(1).map(Math.abs)));
  const top = Math.ceil(peak / step) * step, margin = 30;
  const x = (seconds) => width + (seconds / GRAPH_SECONDS) * (width - margin);
  const y = (value) => height / 2 - (value / top) * (height / 2 - 7);
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "11px system-ui", textAlign: "right", lineWidth: 1.4, lineJoin: "round" });
  for (const level of [-top, 0, top]) {
    pen.fillStyle = theme("--line");
    pen.fillRect(margin, Math.round(y(level)), width, 1);
    pen.fillStyle = theme("--soft");
    pen.fillText(level, margin - 6, y(level) + 4);
  }
  ["--x", "--y", "--z"].forEach((name, axis) => {
    pen.strokeStyle = theme(name);
    pen.beginPath();
    rows.forEach((row, i) => {
      const joined = i && Math.abs(row[0] - rows[i - 1][0]) < 0.5;
      pen[joined ? "lineTo" : "moveTo"](x(row[0]), y(row[axis + 1]));
    });
    pen.stroke();
  });
}

function drawRecorder(folder) {
  const recording = shown?.recording;
  $("record").disabled = !shown;
  $("record").classList.toggle("stop", Boolean(recording));
  $("label").disabled = Boolean(recording);
  say("record", recording ? "Stop" : "Record");
  say("recording", recording
    ? `Recording “${recording.label}”: ${recording.samples} samples`
    : `Saves to ${folder}/LABEL, for fasthar train.`);
}

function drawList(id, texts) {
  if (changed(id, texts)) $(id).replaceChildren(...texts.map((text) => element("li", text)));
}

function drawOffline() {
  const recording = shown?.recording;
  if (shown) shown.recording = null;
  drawState("offline", "server unreachable");
  if (recording) {
    drawRecorder("");
    say("recording", `Lost the server after ${recording.samples} samples of “${recording.label}”, `
      + "which are saved. If it has stopped, nothing more is being recorded.");
  }
  $("record").disabled = true;
}

async function drawPushUrl() {
  const wanted = () => new URLSearchParams({
    token: token ?? "", name: $("title").value.trim(), sign: $("ios").checked ? "ios" : "",
  }).toString();
  const asked = wanted();
  const found = await fetch(`/connect?${asked}`).then((reply) => reply.json()).catch(() => null);
  if (!found || asked !== wanted()) return;
  say("push", found.url);
  say("copy", "Copy");
  $("local").hidden = Boolean(found.qr);
  $("code").hidden = !found.qr || scanned;
  const rows = found.qr ?? [], pen = $("qr").getContext("2d");
  $("qr").width = $("qr").height = rows.length * MODULE_PIXELS;
  pen.scale(MODULE_PIXELS, MODULE_PIXELS);
  rows.forEach((row, y) => [...row].forEach((module, x) => {
    pen.fillStyle = module === "1" ? "#000" : "#fff";
    pen.fillRect(x, y, 1, 1);
  }));
}

function draw(state, asked) {
  shown = state.shown;
  // Stay with one phone, so that Record and Stop cannot reach another.
  if (chosen === asked && shown?.signal.acc.length) chosen = shown.name;
  drawState(shown?.state ?? "waiting", shown?.state ?? "waiting for a phone");
  drawPhones(state.phones);
  drawActivity(state);
  drawTimeline(shown?.recent ?? [], state.classes);
  drawGraph($("acc"), shown?.signal.acc ?? [], 10);
  drawGraph($("gyro"), shown?.signal.gyro ?? [], 1);
  drawRecorder(state.folder);
  drawList("notes", shown?.notes ?? []);
  drawList("refusals", state.refusals);
}

function connect() {
  const socket = new WebSocket(`ws://${location.host}/watch${query}`);
  let asked, deadline;
  // A server whose computer has lost its power or its network never closes the socket.
  const giveUp = () => {
    clearTimeout(deadline);
    socket.onclose = socket.onmessage = null;
    socket.close();
    drawOffline();
    setTimeout(connect, 1000);
  };
  const ask = () => {
    if (socket.readyState !== WebSocket.OPEN) return;
    socket.send((asked = chosen));
    deadline = setTimeout(giveUp, patience);
  };
  socket.onopen = () => {
    ask();
    drawPushUrl();
  };
  socket.onmessage = (event) => {
    clearTimeout(deadline);
    draw(JSON.parse(event.data), asked);
    requestAnimationFrame(ask);
  };
  socket.onclose = giveUp;
}

$("phones").onchange = () => (chosen = $("phones").value);
$("recorder").onsubmit = async (event) => {
  event.preventDefault();
  const label = shown.recording ? null : $("label").value.trim();
  const body = JSON.stringify({ phone: shown.name, label });
  try {
    const reply = await fetch(`/record${query}`, { method: "POST", body });
    say("refusal", reply.ok ? "" : await reply.text());
  } catch {
    say("refusal", "The server cannot be reached.");
  }
};
$("title").value = parameters.get("name") ?? "";
$("ios").checked = parameters.get("sign") === "ios" || /iPhone/.test(navigator.userAgent);
$("title").oninput = $("ios").onchange = drawPushUrl;
$("copy").onclick = () => {
  // Browsers offer navigator.clipboard only over HTTPS.
  getSelection().selectAllChildren($("push"));
  say("copy", document.execCommand("copy") ? "Copied" : "Selected");
};
document.body.classList.toggle("scanned", scanned);
connect();
