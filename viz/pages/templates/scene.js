// The 3D view of the trip explorer. A piece is {at: [x, y, z, dx, dy, dz], colour, about}, and may be `pale`,
// `faint` (left out when seeing through), `lifted`, or moved `from` another place.
class Scene {
  static EYES = {Corner: [0.5, -0.77, 0.39], Side: [0, -1, 0.001], Top: [0, -0.001, 1], Door: [1, 0, 0.001]};
  // Corner n of a box is far along x, y and z as bits 0, 1 and 2 of n say. The light is the still pictures'.
  static FACES = [[0, 2, 6, 4, 0.8], [1, 3, 7, 5, 0.8], [0, 1, 5, 4, 0.95], [2, 3, 7, 6, 0.95], [0, 1, 3, 2, 0.7], [4, 5, 7, 6, 1.1]];
  static EDGE_WALK = [0, 1, 3, 2, 0, 4, 5, 1, 5, 7, 3, 7, 6, 2, 6, 4];
  static FLAT = {ambient: 1, diffuse: 0, specular: 0, fresnel: 0};

  constructor(element, tooltip) {
    Object.assign(this, {element, tooltip, eye: Scene.EYES.Corner, isTurnedByUs: true, seeThrough: false});
  }

  // Plotly has no public way to read the camera or to draw at once. Without this, only those two are lost.
  get inner() {
    return this.element._fullLayout?.scene?._scene;
  }

  static isPossible() {
    return Boolean(document.createElement("canvas").getContext("webgl"));
  }

  static lit(colour, light) {
    const shade = (value) => Math.round(Math.min(light, 1) * value + 2 * Math.max(light - 1, 0) * (255 - value));
    return `rgb(${[1, 3, 5].map((at) => shade(parseInt(colour.slice(at, at + 2), 16)))})`;
  }

  static corners([x, y, z, dx, dy, dz], grow = 0) {
    const along = (start, size, far) => (far ? start + size + grow : start - grow);
    return [0, 1, 2, 3, 4, 5, 6, 7].map((n) => [along(x, dx, n & 1), along(y, dy, n & 2), along(z, dz, n & 4)]);
  }

  static columns(rows, names = "xyz") {
    return Object.fromEntries([...names].map((name, axis) => [name, rows.map((row) => (row ? row[axis] : null))]));
  }

  static mesh(name, points, triangles, facecolor, hoverinfo) {
    const shape = {...Scene.columns(points), ...Scene.columns(triangles, "ijk")};
    return {type: "mesh3d", name, ...shape, facecolor, hoverinfo, flatshading: true, lighting: Scene.FLAT};
  }

  static lines(name, walks, color, width, dash = "solid") {
    const points = Scene.columns(walks.flatMap((walk) => [...walk, null]));
    return {type: "scatter3d", name, mode: "lines", ...points, line: {color, width, dash}, hoverinfo: "skip"};
  }

  traces() {
    const {pieces, vehicle} = this;
    const solid = (this.solid = pieces.filter(({faint}) => !(faint && this.seeThrough)));
    const triangles = solid.flatMap((_, row) =>
      Scene.FACES.flatMap(([a, b, c, d]) => [[a, b, c], [a, c, d]].map((corners) => corners.map((n) => 8 * row + n))));
    const colours = solid.flatMap(({colour}) => Scene.FACES.flatMap((face) => Array(2).fill(Scene.lit(colour, face[4]))));
    const outline = (at, grow) => {
      const corners = Scene.corners(at, grow);
      return Scene.EDGE_WALK.map((n) => corners[n]);
    };
    const top = ([x, y, z, dx, dy, dz]) => [x + dx / 2, y + dy / 2, z + dz + 1];
    const moved = pieces.filter((piece) => piece.from);
    const isDimmed = ({pale, faint}) => pale || (faint && this.seeThrough);
    const dots = {mode: "markers", marker: {color: "#1b2733", size: 4}, hoverinfo: "skip"};
    return [
      Scene.mesh("pieces", solid.flatMap(({at}) => Scene.corners(at, -0.15)), triangles, colours, "none"),
      Scene.mesh("vehicle", vehicle.points, vehicle.triangles, vehicle.colours, "skip"),
      Scene.lines("hold", vehicle.edges, "#7d8793", 1.5),
      Scene.lines("edges", solid.filter(({pale}) => !pale).map(({at}) => outline(at, 0.1)), "#33404d", 1.2),
      Scene.lines("pale edges", pieces.filter(isDimmed).map(({at}) => outline(at, 0.1)), this.seeThrough ? "#d0d7de" : "#9aa6b2", 1),
      Scene.lines("lifted", pieces.filter(({lifted}) => lifted).map(({at}) => outline(at, 0.5)), "#1b2733", 5),
      Scene.lines("moves", moved.map(({at, from}) => [top(from), top(at)]), "#1b2733", 2.5, "dot"),
      {type: "scatter3d", name: "moved", ...Scene.columns(moved.map(({at}) => top(at))), ...dots},
    ];
  }

  // An orthographic view is two units high, so the scale follows from the vehicle's outline as the eye sees it.
  layout() {
    const {low, high} = this.vehicle;
    const size = high.map((end, axis) => end - low[axis]);
    const [x, y, z] = this.eye;
    const level = Math.hypot(x, y);
    const wide = (Math.abs(y) * size[0] + Math.abs(x) * size[1]) / level;
    const tall = (z * (Math.abs(x) * size[0] + Math.abs(y) * size[1])) / level + level * size[2];
    const scale = 1.98 * Math.min(1 / tall, this.element.clientWidth / this.element.clientHeight / wide);
    const axis = (n) => ({visible: false, showspikes: false, range: [low[n], high[n]]});
    const ours = {eye: {x: 3 * x, y: 3 * y, z: 3 * z}, up: {x: 0, y: 0, z: 1}, projection: {type: "orthographic"}};
    // Plotly would forget how the reader has turned the view.
    const camera = (!this.isTurnedByUs && this.inner?.getCamera()) || ours;
    this.isTurnedByUs = false;
    const aspectratio = {x: scale * size[0], y: scale * size[1], z: scale * size[2]};
    const scene = {xaxis: axis(0), yaxis: axis(1), zaxis: axis(2), aspectmode: "manual", aspectratio, camera};
    const margin = {l: 0, r: 0, t: 0, b: 0};
    const room = {width: this.element.clientWidth, height: this.element.clientHeight, margin};
    return {scene: {...scene, dragmode: "turntable"}, ...room, showlegend: false};
  }

  look(name) {
    this.eye = Scene.EYES[name];
    this.isTurnedByUs = true;
    return this.show(this.vehicle, this.pieces);
  }

  async show(vehicle, pieces) {
    Object.assign(this, {vehicle, pieces});
    this.tooltip.hidden = true;
    const isFirst = !this.element.data;
    const options = {displayModeBar: false, scrollZoom: false};
    await Plotly.react(this.element, this.traces(), this.layout(), options);
    if (!isFirst) return;
    this.nameOnHover();
    new ResizeObserver(() => this.show(this.vehicle, this.pieces)).observe(this.element);
  }

  // Browsers print a WebGL canvas empty once it has been resized for the paper, so they get a flat copy.
  copyTo(flat) {
    this.inner?.glplot.redraw();
    const canvas = this.inner?.glplot.canvas ?? this.element.querySelector("canvas");
    Object.assign(flat, {width: canvas.width, height: canvas.height}).getContext("2d").drawImage(canvas, 0, 0);
  }

  nameOnHover() {
    this.element.on("plotly_hover", ({points: [point]}) => {
      // A mesh that is coloured by face numbers its triangles, of which a piece has twelve.
      const piece = point.curveNumber === 0 && this.solid[Math.floor(point.pointNumber / 12)];
      Object.assign(this.tooltip, {hidden: !piece, textContent: piece ? piece.about() : ""});
    });
    this.element.on("plotly_unhover", () => (this.tooltip.hidden = true));
  }
}
