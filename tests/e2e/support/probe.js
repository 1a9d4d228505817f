/** Serves the probe app under /sub/, and a plain page for anything outside it. */
export function underSub(request, response) {
  if (!request.url.startsWith("/sub")) return response.end("outside the app");
  request.url = request.url.slice("/sub".length) || "/";
}
