// The chat window: polls the sandbox workspace, and sends it what the visitor does.

import { draw, make } from "./blocks.js";

const $ = (id) => document.getElementById(id);
const GENERAL = "C0GENERAL", SUPPORT = "C0SUPPORT", HOME = "home";
const read = {};
const drawn = {};
let place = GENERAL;
let state;

async function act(action, details = {}) {
  const body = JSON.stringify({ user: $("user").value, ...details });
  const result = await (await fetch(`demo/${action}`, { method: "POST", body })).json();
  $("notice").textContent = result.notice ?? "";
  await refresh();
  return result;
}

// Only what has changed is drawn again, so that typing and open menus survive a poll.
function whenChanged(name, value, redraw) {
  const json = JSON.stringify(value);
  if (drawn[name] !== json) redraw();
  drawn[name] = json;
}

function blocksOf(surface, key = surface.ts ?? surface.id) {
  const click = (block, element, option) => act("click", { surface: key, block, element, option });
  return draw(surface.blocks, state.names, click);
}

function message(each) {
  const name = state.names[each.user], isTyped = "typed" in each;
  const privacy = each.only_for && !isTyped && make("small", {}, "Only visible to you");
  const content = each.blocks ? blocksOf(each) : [make("p", {}, each.typed ?? each.text)];
  const files = (each.files ?? []).map((file) => make("p", { className: "file" }, file.name));
  const unfurls = (each.attachments ?? []).map((unfurl) =>
    make("div", { className: "unfurl" }, ...blocksOf(unfurl, `${each.ts}/${unfurl.id}`)));
  // In Slack it is in the menu of any message that is not ephemeral.
  const shortcut = isTyped && !each.only_for && each.channel[0] === "C" &&
    make("button", { className: "shortcut", onclick: () => act("shortcut", { surface: each.ts }) }, "Find this book");
  return make("article", { className: isTyped ? "typed" : "bot" },
    make("span", { className: "avatar" }, name.split(" ").at(-1)[0]),
    make("div", {}, make("header", {}, make("b", {}, name), privacy, shortcut), ...content, ...files, ...unfurls));
}

function go(to) {
  place = to;
  return to === HOME ? act("home") : refresh();
}

function drawPlaces() {
  const all = { [GENERAL]: "# general", [SUPPORT]: "# library-support", [HOME]: "Library: Home", [`D${state.user.id}`]: "Library: Messages" };
  const places = Object.entries(all).filter(([id]) => id === HOME || id in state.channels).map(([id, name]) => {
    const count = (state.channels[id] ?? []).filter((each) => !each.only_for).length;
    if (id === place) read[id] = count;
    return { id, name, unread: count - (read[id] ?? 0) };
  });
  whenChanged("places", [places, place], () => {
    $("title").textContent = all[place];
    $("composer").hidden = place === HOME;
    $("upload").hidden = place[0] !== "D";
    $("line").placeholder = place[0] === "D" ? "Write a title, or “help”" : "Type /borrow and a title, or a message";
    $("places").replaceChildren(...places.map(({ id, name, unread }) =>
      make("button", { ariaCurrent: id === place, onclick: () => go(id) }, name, unread && make("mark", {}, `${unread}`))));
  });
}

function drawFeed() {
  const feed = $("feed");
  if (place === HOME) {
    whenChanged("feed", [state.home], () => feed.replaceChildren(make("section", {}, ...(state.home ? blocksOf(state.home) : []))));
    whenChanged("scroll", HOME, () => { feed.scrollTop = 0; });
    return;
  }
  const messages = state.channels[place] ?? [];
  const hint = make("p", { className: "empty" }, "Nothing here yet. Pick a command under “Try”, or type one below.");
  whenChanged("feed", messages, () => feed.replaceChildren(...(messages.length ? messages.map(message) : [hint])));
  whenChanged("scroll", [place, messages.at(-1)], () => {
    feed.scrollTop = feed.lastChild.offsetTop - 8;
  });
}

function drawModal() {
  const view = state.modal;
  $("veil").hidden = !view;
  if (!view) return;
  $("modal").replaceChildren(
    make("h2", {}, view.title.text),
    make("div", {}, ...blocksOf(view)),
    make("footer", {}, make("button", { type: "button", onclick: () => act("close") }, view.close.text),
      view.submit && make("button", { className: "primary" }, view.submit.text)));
  $("modal").querySelector("input, select, textarea")?.focus();
}

async function refresh() {
  const user = $("user").value;
  const fresh = await (await fetch(`demo/state?user=${user}`)).json();
  if (user !== $("user").value) return;
  state = fresh;
  drawPlaces();
  drawFeed();
  whenChanged("modal", state.modal, drawModal);
  whenChanged("aside", [state.suggestions, state.today, state.user], () => {
    $("today").textContent = state.today;
    $("card").textContent = state.card.number;
    $("other-cards").textContent = state.card.others;
    $("pin").textContent = state.card.pin;
    $("suggestions").replaceChildren(...state.suggestions.map((line) => make("button", { onclick: () => say(line) }, line)),
      ...state.messages.map(({ label, text, channel }) => make("button", { onclick: () => say(text, channel) }, label)));
  });
}

function say(text, channel = place) {
  place = channel === HOME ? GENERAL : channel;
  return act("say", { text, channel: place });
}

async function passTime(action) {
  const dm = `D${state.user.id}`, before = state.channels[dm].length;
  await act(action);
  if (state.channels[dm].length > before) await go(dm);
}

$("composer").onsubmit = (event) => {
  event.preventDefault();
  if ($("line").value.trim()) say($("line").value.trim());
  $("line").value = "";
};
$("modal").onsubmit = async (event) => {
  event.preventDefault();
  const form = new FormData($("modal")), values = {};
  for (const { name, type } of $("modal").querySelectorAll("[name]")) {
    values[name] = type === "checkbox" ? form.getAll(name) : form.get(name);
  }
  const { errors = {} } = await act("submit", { values });
  for (const note of $("modal").querySelectorAll(".error")) note.textContent = errors[note.id.slice(6)] ?? "";
};
$("user").onchange = () => go($("user").value === "U0LIBRARIAN" ? SUPPORT : GENERAL);
$("upload").onclick = () => act("upload", { channel: place });
$("skip").onclick = () => passTime("skip");
$("ready").onclick = () => passTime("ready");
$("publish").onclick = () => passTime("publish");
document.onkeydown = (event) => { if (event.key === "Escape" && state.modal) act("close"); };

for (;;) {
  await refresh().catch(() => { $("notice").textContent = "The demo has stopped. Start it again, and reload."; });
  await new Promise((wake) => setTimeout(wake, 250));
}
