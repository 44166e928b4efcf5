// The page behind a delete link. It shows what would go, and deletes only at a click.
import { byId } from "./page/elements.mjs";
import { askAboutLink, drawContents } from "./page/link-contents.mjs";
import { OwnLinks, readDeleteFragment } from "./page/own-links.mjs";

const root = byId("home").getAttribute("href") ?? "/";
const named = readDeleteFragment(location.hash);

/** @param {string} text @param {boolean} isOnOffer */
function say(text, isOnOffer) {
  byId("delete-status").textContent = text;
  byId("delete-offer").hidden = !isOnOffer;
}

/** @param {{link: string, token: string}} named */
async function offer({ link, token }) {
  const about = await askAboutLink(root, "about", { link });
  if (about.error) return say(about.error, false);
  if (about.gone) return say("That link is deleted already, or never existed.", false);
  const address = `${location.origin}${root}s/${link}`;
  Object.assign(byId("delete-target"), { href: address, textContent: address });
  drawContents("Anyone with the link can see", about.contents);
  say("Nothing is deleted yet. Once it is, this link no longer opens for anyone:", true);
  byId("delete-now").onclick = async () => {
    const { error, notice } = await askAboutLink(root, "delete", { link, token });
    if (!error) new OwnLinks(() => localStorage).forget(link);
    say(error ?? notice, !!error);
  };
}

addEventListener("hashchange", () => location.reload());
if (named) offer(named);
else say("This address lacks its end, which names the link. Copy the whole delete link.", false);
