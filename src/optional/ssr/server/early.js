// Minds a server's page until the app is there. It goes into each page as one line, without the comments.
(() => {
  const [{ type: arrival = "navigate", transferSize } = {}] = performance.getEntriesByType("navigation");
  const address = () => location.pathname + location.search;
  const first = address();
  const on = (types, hear) => types.forEach((type) => addEventListener(type, hear, { capture: true, passive: type == "wheel" }));
  // For each node that was clicked or submitted, in order: what says whether that still holds, and what does it.
  let kept = new Map();
  const keep = (node, holds, act) => (kept.delete(node), kept.set(node, [holds, act]));
  const early = (window.dominoEarly = {
    edited: new WeakSet(),
    hasActed: false,
    isOld: arrival == "back_forward" && !transferSize,
    replay(isOwn) {
      const due = [...(kept ?? [])].filter(([node, [holds]]) => isOwn && node.isConnected && holds());
      kept = null;
      for (const [, [, act]] of due) act();
    },
  });

  on(["click", "keydown", "pointerdown", "wheel"], () => (early.hasActed = true));

  on(["change", "input"], (event) => {
    const { target } = event;
    // The browser has put back a value from an earlier visit.
    if (arrival != "navigate" && !early.hasActed && event.isTrusted && !(event instanceof InputEvent)) {
      event.stopImmediatePropagation();
      return target.dispatchEvent(new Event("domino:refresh"));
    }
    early.edited.add(target);
    // Bindings tell the app first, so an action from before this edit would meet the wrong value.
    for (const node of kept?.keys() ?? []) if (node == target.form || node.localName != "form") kept.delete(node);
  });

  // It would load another page.
  on(["submit"], (event) => {
    const { target, submitter } = event;
    if (!kept || target.matches("[action], [method=dialog]") || submitter?.matches("[formaction]")) return;
    event.preventDefault();
    keep(target, () => true, () => (submitter?.form == target ? submitter.click() : target.requestSubmit()));
  });

  on(["click"], ({ target }) => {
    const button = target.closest?.("a[href], button, input, label, select, summary, textarea, [role=button]");
    const actsByItself = "a[href], input:not([type=button]), label, select, summary, textarea, [popovertarget], [commandfor]";
    if (!kept || !button || button.matches(actsByItself) || (button.form && button.type != "button")) return;
    // Stored data may turn it into its opposite.
    const label = () => [button.textContent, button.value, button.ariaLabel, button.ariaPressed, button.ariaExpanded].join();
    const shown = label();
    const click = () => target.dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true, composed: true }));
    keep(target, () => label() == shown && !button.disabled, click);
  });

  // After a reload, Back stays in this document.
  on(["popstate"], () => kept && address() != first && location.reload());

  // The next page can be scrolled before it has a router.
  let restoration;
  on(["pagehide"], () => ((restoration = history.scrollRestoration), (history.scrollRestoration = "auto")));
  on(["pageshow"], () => restoration && (history.scrollRestoration = restoration));
})();
