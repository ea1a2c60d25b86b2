// SPDX-License-Identifier: GPL-3.0-or-later
// The call-waiting page. The gateway sends a line's whole state whenever it changes, and this shows it.
// Text from the network is only ever set as textContent.

const RETRY_MS = 2000;
const SILENCE_MS = 10000; // the gateway sends something every 2 s
const RING_EVERY_MS = 3000;
const LINES_MOST = 16;

const ACTIONS = {
  continue: "Leave it to the network",
  reject: "Give the busy tone",
  voicemail: "Send to voice mail",
  forward: "Forward to",
  announcement: "Play",
  answer: "Ring my line",
};

const OUTCOMES = {
  continue: "Not answered",
  reject: "Rejected",
  voicemail: "Voice mail",
  forward: "Forwarded to",
  announcement: "Played",
  answer: "Answered",
  voip: "Answered by VoIP",
  missed: "Missed",
  unreachable: "You were offline",
};

const DECIDERS = { phone: " · on your phone", rule: " · by a rule", default: " · by default" };

const $ = (selector, within = document) => within.querySelector(selector);
const states = new Map(); // by line
const popUps = new Map(); // by call id
let account, lines = [], shownLine, shownDefault, stream, retryTimer, audio;

// Talking to the gateway

async function api(path, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`api/${path}`, body && post).catch(() => null);
  const result = await response?.json().catch(() => null);
  if (response?.ok && result) return result;
  if (response?.status === 401 && path !== "login") showLogin();
  throw Object.assign(new Error(result?.error ?? "the gateway cannot be reached"), { status: response?.status });
}

// Runs an action, and shows inside `element` why it failed, or else the text that it returns.
async function attempt(element, action) {
  const note = $(".error", element);
  note.textContent = "";
  try {
    note.textContent = await action() ?? "";
    note.classList.add("saved");
  } catch (error) {
    note.textContent = `${error.message}.`;
    note.classList.remove("saved");
  }
}

function onSubmit(form, action, noteIn = form) {
  form.addEventListener("submit", event => {
    event.preventDefault();
    attempt(noteIn, () => action(form.elements));
  });
}

function disconnect() {
  stream?.close();
  clearTimeout(retryTimer);
  states.clear();
}

function retryIn(delay) {
  clearTimeout(retryTimer);
  retryTimer = setTimeout(connect, delay);
}

const checkLine = line => api(`account?line=${encodeURIComponent(line)}`);

// Rights can change while we are away, so each connection starts by asking for them.
async function connect() {
  disconnect();
  try {
    account = await api("account");
    const added = await Promise.all(recall("lines", []).map(line => checkLine(line).then(() => line, () => null)));
    lines = [...new Set([...added.filter(Boolean), ...account.lines])].slice(0, LINES_MOST);
  } catch (error) {
    if (error.status !== 401) lose();
    return;
  }
  if (!lines.includes(shownLine)) shownLine = lines[0];
  showAccount();
  if (lines.length) listen();
}

function listen() {
  disconnect();
  stream = new EventSource(`api/events?lines=${encodeURIComponent(lines.join(","))}`);
  stream.addEventListener("beat", () => retryIn(SILENCE_MS));
  stream.addEventListener("error", lose);
  stream.addEventListener("message", event => {
    const state = JSON.parse(event.data);
    states.set(state.line, state);
    retryIn(SILENCE_MS);
    render();
  });
}

function lose() {
  disconnect();
  render();
  retryIn(RETRY_MS);
}

// What this browser remembers for the user. It may be unable to.

function recall(key, otherwise) {
  try {
    return JSON.parse(localStorage.getItem(`${account.user}/${key}`)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

function remember(key, value) {
  try {
    localStorage.setItem(`${account.user}/${key}`, JSON.stringify(value));
  } catch {
    // Then it is asked for again next time.
  }
}

// Sound. A browser plays none until the page has been touched.

function enableSound() {
  audio ??= new AudioContext();
  audio.onstatechange = renderStatus;
  audio.resume();
}

function ring() {
  if (audio?.state !== "running") return;
  [660, 880, 660, 880].forEach((frequency, index) => {
    const start = audio.currentTime + index * 0.18;
    const tone = new OscillatorNode(audio, { frequency });
    const volume = new GainNode(audio);
    volume.gain.setValueAtTime(0.2, start);
    volume.gain.exponentialRampToValueAtTime(0.001, start + 0.3);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 0.3);
  });
}

// Showing

function fromTemplate(id, texts) {
  const element = $(id).content.firstElementChild.cloneNode(true);
  for (const [selector, text] of Object.entries(texts)) $(selector, element).textContent = text;
  return element;
}

function callerTexts(call) {
  return { ".name": call.withheld ? "Number withheld" : call.name, ".number": call.number ?? "" };
}

function formatTime(text) {
  const time = new Date(text);
  const isToday = time.toDateString() === new Date().toDateString();
  return time.toLocaleString([], { hour: "numeric", minute: "2-digit", ...isToday || { month: "short", day: "numeric" } });
}

const describe = (words, choice) => `${words[choice.action]} ${choice.target ?? ""}`.trim();

function makePopUp(line, call) {
  const popUp = fromTemplate("#call", { ...callerTexts(call), ".line": line, time: formatTime(call.time) });
  const form = $("form", popUp);
  const decide = async choice => { await api("decide", { line, id: call.id, ...choice }); };

  $("[data-action=voicemail]", popUp).disabled = !account.voicemail;
  $(".actions", popUp).addEventListener("click", ({ target }) => {
    const action = target.dataset.action;
    if (action === "forward") {
      form.hidden = false;
      form.elements.target.value ||= recall("forward", "");
      form.elements.target.select();
    } else if (action) {
      attempt(popUp, () => decide({ action }));
    }
  });
  onSubmit(form, async ({ target }) => {
    await decide({ action: "forward", target: target.value });
    remember("forward", target.value);
  }, popUp);
  $(".countdown", popUp).animate({ transform: ["none", "scaleX(0)"] }, { duration: call.ms_left ?? 0, fill: "forwards" });
  return popUp;
}

// A pop-up stays in place for as long as its call waits, so that typing in it is never interrupted.
function renderCalls() {
  const waiting = new Set();
  for (const state of states.values()) {
    for (const call of state.waiting) {
      waiting.add(call.id);
      if (!popUps.has(call.id)) {
        popUps.set(call.id, $("#calls").appendChild(makePopUp(state.line, call)));
        popUps.get(call.id).scrollIntoView({ block: "nearest" });
        ring();
      }
      if (call.outcome) {
        for (const part of popUps.get(call.id).querySelectorAll(".actions, form, .countdown")) part.hidden = true;
        $(".freeing", popUps.get(call.id)).hidden = false;
      }
    }
  }
  for (const [id, popUp] of popUps) {
    if (waiting.has(id)) continue;
    popUp.remove();
    popUps.delete(id);
  }
  $("#idle").hidden = waiting.size > 0 || !states.size;
  document.title = waiting.size ? `(${waiting.size}) Incoming call` : "Call waiting";
}

function renderStatus() {
  const online = states.get(shownLine)?.online;
  const status = $("#status");
  status.hidden = !account;
  status.textContent = online ? "Online" : !lines.length ? "No line" : states.size ? "Not activated" : "Connecting…";
  status.classList.toggle("online", Boolean(online));
  $("#sound").hidden = !account || audio?.state === "running";
}

function renderLog(log) {
  $("#log").replaceChildren(...log.map(call => {
    const row = fromTemplate("#logged", {
      ...callerTexts(call),
      ".outcome": describe(OUTCOMES, call.outcome),
      ".by": DECIDERS[call.by] ?? "",
      time: formatTime(call.time),
    });
    $(".outcome", row).classList.add(call.outcome.action);
    return row;
  }));
  $("#no-log").hidden = log.length > 0;
  $("#clear-log").hidden = !log.length;
}

function renderSettings(state) {
  $("#rules").replaceChildren(...state.rules.map(rule => {
    const row = fromTemplate("#rule", { ".name": rule.caller, ".action": describe(ACTIONS, rule) });
    $("button", row).onclick = () => attempt($("#add-rule"), () => save({ rules: rulesWithout(rule.caller) }));
    return row;
  }));
  // Only when it has changed, since the user may be choosing another.
  const current = JSON.stringify([state.line, state.default]);
  if (current !== shownDefault) setChoice($("#default"), state.default);
  shownDefault = current;
}

function render() {
  const state = states.get(shownLine);
  renderStatus();
  renderCalls();
  for (const button of $("#lines").children) button.ariaPressed = button.textContent === shownLine;
  $("#remove-line").hidden = !shownLine || !account || account.lines.includes(shownLine);
  $("#details").hidden = !state;
  renderLog(state?.log ?? []);
  if (state) renderSettings(state);
}

function showLogin() {
  disconnect();
  account = shownLine = undefined;
  $("main").hidden = $("#logout").hidden = true;
  $("#login").hidden = false;
  render();
}

function showAccount() {
  $("main").hidden = $("#logout").hidden = false;
  $("#login").hidden = true;
  $("#add-line").hidden = !account.more_lines;
  $("#lines").replaceChildren(...lines.map(line => Object.assign(document.createElement("button"), {
    textContent: line,
    onclick() {
      shownLine = line;
      render();
    },
  })));
  offerChoices($("#default"), ["continue", "reject", "voicemail", "forward"]);
  offerChoices($("#add-rule"), ["reject", "voicemail", "forward", "answer", "continue"]);
  shownDefault = undefined;
  render();
}

// Settings. An option's value is its action, and for an announcement also its name.

function offerChoices(form, actions) {
  form.elements.action.replaceChildren(
    ...actions.filter(action => action !== "voicemail" || account.voicemail)
      .map(action => new Option(ACTIONS[action], action)),
    ...account.announcements.map(name => new Option(`${ACTIONS.announcement} ${name}`, `announcement ${name}`)));
  showTarget(form);
}

function showTarget(form) {
  const { action, target } = form.elements;
  target.hidden = target.disabled = action.value !== "forward";
}

function setChoice(form, choice) {
  form.elements.action.value = choice.action === "announcement" ? `announcement ${choice.target}` : choice.action;
  form.elements.target.value = choice.action === "forward" ? choice.target : "";
  showTarget(form);
}

function getChoice(fields) {
  const [action, name] = fields.action.value.split(" ");
  return { action, target: action === "forward" ? fields.target.value : name };
}

const rulesWithout = caller => states.get(shownLine).rules.filter(rule => rule.caller !== caller);

async function save(change) {
  const state = states.get(shownLine);
  await api("settings", { line: shownLine, default: state.default, rules: state.rules, ...change });
}

// Wiring

onSubmit($("#login"), async ({ user, password }) => {
  await api("login", { user: user.value, password: password.value });
  password.value = "";
  await connect();
});

onSubmit($("#add-line"), async ({ line }) => {
  const number = line.value.trim();
  await checkLine(number);
  remember("lines", [...new Set([number, ...recall("lines", [])])]);
  shownLine = number;
  line.value = "";
  await connect();
});

onSubmit($("#default"), async fields => {
  await save({ default: getChoice(fields) });
  return "Saved.";
});

onSubmit($("#add-rule"), async fields => {
  const caller = fields.caller.value.replace(/[\s.()-]/g, "").toLowerCase();
  await save({ rules: [...rulesWithout(caller), { caller, ...getChoice(fields) }] });
  fields.caller.value = "";
});

$("#remove-line").onclick = () => {
  remember("lines", recall("lines", []).filter(line => line !== shownLine));
  connect();
};
$("#logout").onclick = () => api("logout", {}).then(showLogin, lose);
$("#clear-log").onclick = () => confirm("Clear the call log?") && api("clear-log", { line: shownLine }).catch(lose);
for (const form of [$("#default"), $("#add-rule")]) form.elements.action.onchange = () => showTarget(form);
for (const gesture of ["click", "keydown"]) addEventListener(gesture, enableSound);
setInterval(() => $(".call .actions:not([hidden])") && ring(), RING_EVERY_MS);
connect();
