// Draws the Block Kit that the bot uses. Text only ever becomes text nodes.

export function make(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

const unescape = (text) => text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");

function text(object, names) {
  if (object.type === "plain_text") return [object.text];
  return object.text.split(/(\*[^*\n]+\*|`[^`\n]+`|<@\w+>)/).map((part, index) => {
    if (index % 2 === 0) return unescape(part);
    const inner = unescape(part.slice(1, -1));
    if (part[0] === "<") return make("span", { className: "mention" }, `@${names[inner.slice(1)]}`);
    return make(part[0] === "*" ? "b" : "code", {}, inner);
  });
}

function control(element, click) {
  if (element.type === "overflow") {
    const menu = make("details", {}, make("summary", { ariaLabel: "More" }, "⋯"));
    const choose = (option) => () => { menu.open = false; click(element, option); };
    const items = element.options.map((each) => make("button", { type: "button", onclick: choose(each) }, each.text.text));
    menu.append(make("div", {}, ...items));
    return menu;
  }
  const className = `button ${element.style ?? ""}`;
  const onclick = () => { if (!element.confirm || confirm(element.confirm.text.text)) click(element); };
  const kind = element.url ? { href: element.url, target: "_blank", rel: "noreferrer" } : { type: "button" };
  return make(element.url ? "a" : "button", { className, onclick, ...kind }, element.text.text);
}

function input({ element, label, hint, optional, block_id: name }) {
  const id = `field-${name}`;
  let box;
  if (element.type === "checkboxes") {
    const isTicked = (option) => (element.initial_options ?? []).some((each) => each.value === option.value);
    box = make("div", {}, ...element.options.map((option) => make("label", { className: "choice" },
      make("input", { type: "checkbox", name, value: option.value, checked: isTicked(option) }),
      make("span", {}, option.text.text, option.description && make("small", {}, option.description.text)))));
  } else if (element.type === "static_select") {
    box = make("select", { id, name }, ...element.options.map(({ value, text }) =>
      make("option", { value, selected: value === element.initial_option.value }, text.text)));
  } else {
    const value = element.initial_value ?? "";
    const tag = element.multiline ? "textarea" : "input";
    box = make(tag, { id, name, value, required: !optional, maxLength: element.max_length, autocomplete: "off" });
  }
  return [make("label", { htmlFor: id }, label.text), box, hint && make("small", {}, hint.text),
    make("p", { className: "error", id: `error-${name}`, role: "alert" })];
}

export function draw(blocks, names, click) {
  const paragraph = (object) => make("p", {}, ...text(object, names));
  const parts = {
    header: (block) => [make("h4", {}, block.text.text)],
    divider: () => [make("hr")],
    context: (block) => block.elements.map(paragraph),
    actions: (block) => block.elements.map((each) => control(each, (...chosen) => click(block, ...chosen))),
    input,
    section: (block) => [
      block.text && paragraph(block.text),
      block.fields && make("div", { className: "fields" }, ...block.fields.map(paragraph)),
      block.accessory && make("img", { src: block.accessory.image_url, alt: block.accessory.alt_text }),
    ],
  };
  return blocks.map((block) => make("div", { className: `block ${block.type}` }, ...parts[block.type](block)));
}
