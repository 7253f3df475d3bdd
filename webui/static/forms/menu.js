// The language, and the crew's key: how to get it, or its QR code for another phone.

import { element, having } from "../dom.js";
import { downloadLabel } from "../downloads.js";
import { switchLanguage, text } from "../strings.js";
import { button, openSheet } from "./sheet.js";

export function openMenu({ status }, openDownloads) {
  const access = status && (status.can_change ? sharing() : advice());
  const download = status?.can_change && button(downloadLabel, ({ target }) => {
    target.closest("dialog").remove();
    openDownloads();
  });
  openSheet({ title: text.menu, body: [button(text.otherLanguage, switchLanguage), download, access] });
}

function advice() {
  return element("div", "stack", element("b", "", text.readOnly), element("p", "", text.keyAdvice));
}

// The code is the key, so it is shown only when asked for.
function sharing() {
  const box = element("div", "stack");
  const reveal = () => {
    const onerror = () => box.replaceChildren(element("p", "bad", text.noKeyCode));
    const code = having(element("img", "qr"), { src: "api/key-qr.svg", alt: text.keyCode, onerror });
    box.replaceChildren(code, element("p", "", text.shareAdvice));
  };
  box.append(button(text.share, reveal));
  return box;
}
