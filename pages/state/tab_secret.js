// Tells the server this tab's earlier secrets, and keeps the new one.
export default function ({ data, setStateValue }) {
  let earlier = [];
  try {
    earlier = JSON.parse(sessionStorage.getItem("fiberld.secrets") || "[]");
    if (!window.fiberldArrived) {
      // A duplicated tab inherits the storage of one that is still open, and starts afresh.
      const reloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
      if (sessionStorage.getItem("fiberld.open") && !reloaded && !document.wasDiscarded) earlier = [];
      window.fiberldArrived = true;
      sessionStorage.setItem("fiberld.open", "yes");
      addEventListener("pagehide", () => sessionStorage.removeItem("fiberld.open"));
    }
    earlier = earlier.filter((secret) => secret !== data);
    // A few are kept, in case a reload comes before the server has heard of the newest.
    sessionStorage.setItem("fiberld.secrets", JSON.stringify([data, ...earlier].slice(0, 4)));
  } catch {
    // Without storage, a reload starts afresh.
  }
  setStateValue("reply", [data, ...earlier]);
}
