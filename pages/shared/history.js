// One entry in the browser's history for each page. Streamlit adds one for every value in the
// address, and an empty one on leaving, so that Back would return to the default sliders.
(() => {
  if (window.fiberldHistory) return;
  window.fiberldHistory = true;
  const push = history.pushState.bind(history);
  let beforeEmptied = null;
  // If the user acts again, it was a slider's default that emptied the address, not leaving.
  for (const action of ["pointerdown", "keydown", "popstate"]) {
    addEventListener(action, () => (beforeEmptied = null), true);
  }
  history.pushState = (state, title, address) => {
    const next = new URL(address ?? location.href, location.href);
    if (next.pathname === location.pathname) {
      beforeEmptied = next.search ? null : (beforeEmptied ?? location.href);
      history.replaceState(state, title, address);
    } else {
      if (beforeEmptied) history.replaceState(history.state, title, beforeEmptied);
      beforeEmptied = null;
      push(state, title, address);
    }
  };
})();
