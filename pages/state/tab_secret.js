// Tells the server this browser's secret and this tab's earlier ones, and keeps the new ones.
function earlierSecrets(secret) {
  try {
    let earlier = JSON.parse(sessionStorage.getItem("fiberld.secrets") || "[]");
    if (!window.fiberldArrived) {
      // A duplicated tab inherits the storage of one that is still open, and starts afresh.
      const reloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
      if (sessionStorage.getItem("fiberld.open") && !reloaded && !document.wasDiscarded) earlier = [];
      window.fiberldArrived = true;
      sessionStorage.setItem("fiberld.open", "yes");
      addEventListener("pagehide", () => sessionStorage.removeItem("fiberld.open"));
    }
    earlier = earlier.filter((other) => other !== secret);
    // A few are kept, in case a reload comes before the server has heard of the newest.
    sessionStorage.setItem("fiberld.secrets", JSON.stringify([secret, ...earlier].slice(0, 4)));
    return earlier;
  } catch {
    return []; // Without storage, a reload starts afresh.
  }
}

// localStorage is tied to the port, which may differ next time. The cookie is not, but expires.
function browserSecret(offered) {
  try {
    const cookie = document.cookie.match(/(?:^|; )fiberld_browser=([\w-]+)/)?.[1];
    const secret = localStorage.getItem("fiberld.browser") || cookie || offered;
    localStorage.setItem("fiberld.browser", secret);
    document.cookie = `fiberld_browser=${secret}; path=/; max-age=34560000; samesite=strict`;
    return secret;
  } catch {
    return offered; // Without storage, saved studies are not found again.
  }
}

export default function ({ data, setStateValue }) {
  const reply = { tab: data.tab, browser: browserSecret(data.browser) };
  setStateValue("reply", { ...reply, earlier: earlierSecrets(data.tab) });
}
