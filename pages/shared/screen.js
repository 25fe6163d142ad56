// Tells the server when the window is, or stops being, as narrow as a phone.
export default function ({ data, setStateValue }) {
  const narrow = matchMedia("(max-width: 640px)");
  const tell = () => setStateValue("is_narrow", narrow.matches);
  if (narrow.matches !== data.is_narrow) tell();
  narrow.addEventListener("change", tell);
  return () => narrow.removeEventListener("change", tell);
}
