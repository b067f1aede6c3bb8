// Each scrolls one box alone. `scrollIntoView` would also move the page that the workbench stands in.

/** Not while the user is working in the card's panel. */
export function revealCard(card: HTMLElement | null): void {
  const panel = card?.closest(".result-panel");
  if (!card || !panel || panel.matches(":focus-within")) return;
  const above = card.getBoundingClientRect().top - panel.getBoundingClientRect().top;
  if (above < 0 || above > panel.clientHeight / 2) panel.scrollBy({ top: above - panel.clientHeight / 4 });
}

export function revealTab(tab: Element | null | undefined): void {
  const [own, row] = [tab?.getBoundingClientRect(), tab?.parentElement?.getBoundingClientRect()];
  if (own && row)
    tab?.parentElement?.scrollBy({
      left: Math.min(0, own.left - row.left) + Math.max(0, own.right - row.right),
    });
}
