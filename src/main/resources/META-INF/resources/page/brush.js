// A brush for marking what to repaint, by mouse, pen or finger. Open WebUI's embeds include it too, so it imports nothing.

/**
 * The canvas must lie exactly over the picture. `option` gives the strokes as a command has them, or an empty text.
 * @param width gives the brush's width in percent of the picture's longer side
 */
export function brush(canvas, picture, width, changed) {
  const strokes = [];
  let pointer = null;

  function paint() {
    const scale = 1000 / Math.max(picture.naturalWidth, picture.naturalHeight);
    canvas.width = picture.naturalWidth * scale;
    canvas.height = picture.naturalHeight * scale;
    const pen = Object.assign(canvas.getContext('2d'), {strokeStyle: '#ff2d95', lineCap: 'round', lineJoin: 'round'});
    for (const stroke of strokes) {
      pen.lineWidth = 10 * stroke.width;
      pen.beginPath();
      // A line of no length is not drawn, so a tap gets a hair's breadth.
      [stroke.points[0], ...stroke.points].forEach(([x, y], at) => pen.lineTo(x * canvas.width / 100 + (at ? 0 : .1), y * canvas.height / 100));
      pen.stroke();
    }
    changed(strokes.length);
  }

  function extend(event) {
    const box = canvas.getBoundingClientRect();
    const percent = share => Math.round(100 * Math.min(1, Math.max(0, share)));
    const point = [percent((event.clientX - box.left) / box.width), percent((event.clientY - box.top) / box.height)];
    const {points, width} = strokes.at(-1);
    const [x, y] = points.at(-1) ?? [Infinity, Infinity];
    // Few points keep the command short.
    if (Math.hypot(point[0] - x, point[1] - y) >= (event.type === 'pointerup' ? 1 : Math.max(2, width / 2))) {
      points.push(point);
      paint();
    }
  }

  canvas.style.touchAction = 'none';
  canvas.onpointerdown = event => {
    if (pointer === null && event.button === 0) {
      canvas.setPointerCapture(pointer = event.pointerId);
      strokes.push({width: width(), points: []});
      extend(event);
    }
  };
  canvas.onpointermove = event => event.pointerId === pointer && extend(event);
  canvas.onpointerup = event => event.pointerId === pointer && extend(event);
  canvas.onlostpointercapture = event => pointer = event.pointerId === pointer ? null : pointer;
  return {
    undo() {
      if (pointer === null) {
        strokes.pop();
        paint();
      }
    },
    option: () => strokes.length ? 'mask=' + strokes.map(({width, points}) => `${width}:${points.map(point => point.join('x')).join('-')}`).join('/') : '',
  };
}
