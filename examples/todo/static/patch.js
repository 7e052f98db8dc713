// patchChildren makes the children of parent match those of want. Unlike setting
// innerHTML, it keeps the focus, the selection and an edit that is under way.
export function patchChildren(parent, want) {
  const key = (node) => node.dataset?.id ?? node.nodeName;
  const wanted = [...(want.matches("ul") ? want.children : want.childNodes)];
  const keys = new Set(wanted.map(key));
  for (const node of [...parent.childNodes]) if (!keys.has(key(node))) node.remove();

  let node = parent.firstChild;
  for (const child of wanted) {
    if (!node || key(node) !== key(child)) node = parent.insertBefore(child.cloneNode(false), node);
    patch(node, child);
    node = node.nextSibling;
  }
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function patch(node, want) {
  if (node.nodeType === Node.TEXT_NODE) {
    if (node.data !== want.data) node.data = want.data;
  } else if (!node.matches(".editing")) {
    for (const { name } of [...node.attributes]) if (!want.hasAttribute(name)) node.removeAttribute(name);
    for (const { name, value } of want.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value);
    if (node.type === "checkbox") node.checked = want.checked;
    patchChildren(node, want);
  }
}
