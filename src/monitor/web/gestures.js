// The mouse and fingers on a chart. Those of dygraphs would keep a phone's page from scrolling, and
// know nothing of the other panes. Places are shares of the plot's width, from 0 to 1.

const LEAST_DRAG = 0.01;
const WHEEL_REST_MS = 300;

// The chart gives shareAt(event), point(share), select(from, to), stretch(from, to) and settle().
// A stretch names the part of the present view that is to fill the plot.
export function watchGestures(surface, chart) {
  const pressed = new Map();
  let dragFrom = null;
  let wheelTimer = 0;
  const within = (event) => Math.max(0, Math.min(1, chart.shareAt(event)));

  // Keeps the moments under two fingers under them.
  function pinch(before, after, other) {
    const scale = (before - other) / (after - other);
    if (Math.abs(after - other) < 0.05 || scale <= 0) return;
    chart.stretch(other - other * scale, other + (1 - other) * scale);
  }

  surface.onpointerdown = (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, chart.shareAt(event));
    dragFrom = event.pointerType !== "touch" && !event.shiftKey ? within(event) : null;
    chart.point(pressed.size === 1 ? within(event) : null);
  };

  surface.onpointermove = (event) => {
    const [before, after] = [pressed.get(event.pointerId), chart.shareAt(event)];
    if (before !== undefined) pressed.set(event.pointerId, after);
    if (pressed.size === 2 && before !== undefined) {
      pinch(before, after, [...pressed].find(([id]) => id !== event.pointerId)[1]);
      return;
    }
    if (dragFrom !== null) {
      chart.select(Math.min(dragFrom, within(event)), Math.max(dragFrom, within(event)));
    } else if (before !== undefined && event.pointerType !== "touch") {
      chart.stretch(before - after, 1 + before - after);
    }
    chart.point(within(event));
  };

  surface.onpointerup = surface.onpointercancel = (event) => {
    if (!pressed.delete(event.pointerId)) return;
    const at = within(event);
    if (dragFrom !== null && event.type === "pointerup" && Math.abs(at - dragFrom) > LEAST_DRAG) {
      chart.stretch(Math.min(dragFrom, at), Math.max(dragFrom, at));
    }
    dragFrom = null;
    chart.select(0, 0);
    if (pressed.size === 0) chart.settle();
  };

  // A finger's cursor stays, since the finger may have hidden what it points at.
  surface.onpointerleave = (event) => event.pointerType !== "touch" && chart.point(null);

  surface.ondblclick = () => {
    chart.stretch(-0.5, 1.5);
    chart.settle();
  };

  // The wheel alone scrolls the page. A touchpad's pinch comes as a wheel with Ctrl.
  surface.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    const [at, scale] = [within(event), 1.01 ** Math.max(-30, Math.min(30, event.deltaY))];
    chart.stretch(at - at * scale, at + (1 - at) * scale);
    clearTimeout(wheelTimer);
    wheelTimer = setTimeout(chart.settle, WHEEL_REST_MS);
  }, { passive: false });
}
