(() => {
  // Keeps clicks and submissions until the app is there. A submission would load another page.
  const kept = new Map();
  const hear = (event) => {
    const { type, target, submitter } = event;
    const button = target.closest?.("button, [role=button]");
    if (type == "submit") {
      if (target.matches("[action], [method=dialog]") || submitter?.matches("[formaction]")) return;
      event.preventDefault();
      kept.set(target, () => target.requestSubmit(submitter?.form == target ? submitter : null));
    } else if (button && !button.matches("a, [popovertarget], [commandfor]") && (!button.form || button.type == "button")) {
      kept.set(button, (isOwn) => isOwn && button.click());
    }
  };
  for (const type of ["click", "submit"]) addEventListener(type, hear, true);
  window.dominoEarly = (start, end, clicks) => {
    for (const type of ["click", "submit"]) removeEventListener(type, hear, true);
    for (const [node, replay] of kept) {
      if (node.isConnected) replay(clicks && start.compareDocumentPosition(node) & 4 && end.compareDocumentPosition(node) & 2);
    }
  };
})();
