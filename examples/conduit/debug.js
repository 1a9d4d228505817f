// Here before the wasm starts. The app keeps `__conduit_session__` current.
(() => {
  const stored = () => {
    try {
      return localStorage.getItem("jwtToken") || null;
    } catch {
      return null;
    }
  };
  const session = () =>
    window.__conduit_session__ ?? { token: stored(), state: stored() ? "loading" : "unauthenticated", user: null };
  window.__conduit_debug__ = {
    getToken: () => session().token,
    getAuthState: () => session().state,
    getCurrentUser: () => session().user,
  };
})();
