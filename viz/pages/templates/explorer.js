// The trip explorer: which trip and step is shown, and everything around the 3D view. Users' text goes in as text only.
(() => {
  const byId = (id) => document.getElementById(id);
  const all = (selector) => [...document.querySelectorAll(selector)];
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const number = (value, decimals = 0) => value.toLocaleString("en", {maximumFractionDigits: decimals});
  const {trips, vehicles} = JSON.parse(byId("trips").textContent);
  const state = {trip: null, steps: [], mode: "stops", scene: null, timer: null};

  // A step holds the places of the pieces aboard by their row, and the rows that it is about.
  function loadingSteps(trip) {
    const places = trip.pieces.slice(0, trip.loaded).map((piece) => piece.slice(2));
    return places.map((_, last) => ({
      title: `Loading piece ${last + 1} of ${places.length}`,
      work: describe(trip, last, places[last]).replaceAll("\n", " · "),
      places: () => new Map(places.slice(0, last + 1).entries()),
      newest: last,
    }));
  }

  function stopSteps(trip) {
    let aboard = new Map(trip.pieces.slice(0, trip.loaded).map((piece, row) => [row, piece.slice(2)]));
    const steps = [];
    for (const visit of trip.visits) {
      const arriving = aboard;
      const lifted = new Set(visit.lifted);
      const leaving = new Map([...arriving, ...visit.moved.map(([row, ...at]) => [row, at])]);
      visit.removed.forEach((row) => leaving.delete(row));
      visit.added.forEach((row) => leaving.set(row, trip.pieces[row].slice(2)));
      const shared = {mark: visit.mark, lifted};
      const ends = (places) => new Map(visit.moved.map(([row]) => [row, places.get(row)]));
      const touched = visit.isStart ? null : new Set([...visit.removed, ...visit.added, ...lifted]);
      const broken = visit.isStart ? visit.broken : steps.at(-1)?.brokenAfter;
      const texts = {title: visit.title, work: visit.work, brokenAfter: visit.broken};
      steps.push({...shared, ...texts, places: () => arriving, touched, broken, otherEnds: ends(leaving)});
      if (visit.moved.length || visit.added.length) {
        const after = {title: `${visit.title}, ${visit.added.length ? "on leaving" : "after re-stowing"}`, work: "The pieces at their new places."};
        const leg = {broken: visit.broken, brokenAfter: visit.broken};
        steps.push({...shared, ...after, ...leg, places: () => leaving, touched, otherEnds: ends(arriving)});
      }
      aboard = leaving;
    }
    return steps;
  }

  function boxOf(trip, row) {
    const [name, group, kg, count] = trip.boxes[trip.pieces[row][0]];
    return {name: count > 1 ? `${name} #${trip.pieces[row][1]}` : name, group: trip.groups[group], kg};
  }

  function describe(trip, row, at) {
    const {name, group, kg} = boxOf(trip, row);
    const whose = trip.byStop ? [`Stop ${group.mark}`, group.name].filter(Boolean).join(": ") : group.name;
    return `${name}\n${whose}\n${at.slice(3).map((cm) => number(cm, 1)).join(" × ")} cm, ${number(kg, 2)} kg`;
  }

  function piecesOf(trip, step, places) {
    return [...places].map(([row, at]) => {
      const {group} = boxOf(trip, row);
      const pale = Boolean(step.touched && !step.touched.has(row));
      const faint = pale || row < step.newest;
      const marks = {faint, lifted: row === step.newest || step.lifted?.has(row), from: step.otherEnds?.get(row)};
      return {at, pale, colour: pale ? group.pale : group.colour, ...marks, about: () => describe(trip, row, at)};
    });
  }

  // The terms that an axle's load is linear in: 1, the weight, and its moments about the front and the left wall.
  function massOf(trip, places) {
    const mass = [1, 0, 0, 0];
    for (const [row, [x, y, , dx, dy]] of places) {
      [1, x + dx / 2, y + dy / 2].forEach((arm, term) => (mass[term + 1] += arm * boxOf(trip, row).kg));
    }
    return mass;
  }

  function gauge(name, value, most, unit, decimals = 0) {
    const bar = make("span", {className: "gauge"});
    bar.style.setProperty("--share", `${(100 * value) / most}%`);
    bar.style.setProperty("--fill", value > most + 0.005 ? "var(--alert)" : "var(--accent)");
    const amount = `${number(value, decimals)} of ${number(most, decimals)} ${unit}`;
    return [make("span", {textContent: name}), bar, make("span", {textContent: amount})];
  }

  function showBalance(vehicle, step, places) {
    const mass = massOf(state.trip, places);
    const [, kg, ...moments] = mass;
    const m3 = [...places.values()].reduce((sum, [, , , dx, dy, dz]) => sum + (dx * dy * dz) / 1e6, 0);
    const axle = ({name, terms, most}) => gauge(name, terms.reduce((sum, term, n) => sum + term * mass[n], 0), most, "kg");
    const cargo = vehicle.payload ? gauge("Cargo", kg, vehicle.payload, "kg") : [];
    byId("gauges").replaceChildren(...gauge("Space", m3, vehicle.m3, "m³", 1), ...cargo, ...vehicle.axles.flatMap(axle));
    all("#diagrams .ring").forEach((ring, n) => {
      ring.hidden = !(kg && vehicle.regions);
      if (ring.hidden) return;
      const [left, perCm, top, perKg] = vehicle.scales[n];
      Object.assign(ring.style, {left: `${left + (perCm * moments[n]) / kg}%`, top: `${top + perKg * kg}%`});
    });
    const verdict = step.broken ? `Not legal: ${step.broken}.` : step.broken === "" ? "Within all limits." : "";
    Object.assign(byId("verdict"), {textContent: vehicle.regions ? verdict : "", className: step.broken ? "illegal" : ""});
  }

  function showStep(wanted) {
    const {trip, steps} = state;
    const at = Math.max(0, Math.min(wanted, steps.length - 1));
    const step = steps[at];
    const places = step.places();
    Object.assign(byId("step"), {max: steps.length - 1, value: at});
    byId("back").disabled = at === 0;
    byId("forward").disabled = at === steps.length - 1;
    byId("step-title").textContent = step.title;
    byId("step-work").textContent = step.work;
    byId("marks").style.visibility = step.lifted?.size ? "" : "hidden";
    all("#stops button").forEach((chip) => chip.setAttribute("aria-current", chip.dataset.mark === step.mark));
    showBalance(vehicles[trip.vehicle], step, places);
    if (state.scene) state.scene.seeThrough = byId("see-through").checked;
    return state.scene?.show(vehicles[trip.vehicle], piecesOf(trip, step, places));
  }

  function setMode(mode) {
    stopPlaying();
    state.mode = state.trip.loaded ? mode : "stops";
    state.steps = state.mode === "loading" ? loadingSteps(state.trip) : stopSteps(state.trip);
    all("[data-mode]").forEach((button) => button.setAttribute("aria-pressed", button.dataset.mode === state.mode));
  }

  function chip(group) {
    const button = make("button", {title: group.name, onclick: () => showGroup(group)});
    const swatch = make("b", {textContent: group.mark});
    Object.assign(swatch.style, {background: group.colour, color: group.ink});
    button.dataset.mark = group.mark;
    button.append(swatch, ...(group.name && state.trip.groups.length <= 30 ? [make("span", {textContent: group.name})] : []));
    return button;
  }

  // A stop's chip goes to that stop; any other chip picks out its pieces in the load as it left.
  function showGroup(group) {
    setMode("stops");
    const at = state.trip.byStop ? state.steps.findIndex((step) => step.mark === group.mark) : -1;
    if (at >= 0) return showStep(at);
    const rows = [...state.trip.pieces.keys()].filter((row) => boxOf(state.trip, row).group === group);
    state.steps.splice(1, 0, {...state.steps[0], title: group.name, mark: group.mark, touched: new Set(rows)});
    return showStep(1);
  }

  function showTrip(index) {
    const trip = (state.trip = trips[index]);
    const {regions} = vehicles[trip.vehicle];
    byId("trip").value = index;
    byId("regions").innerHTML = regions; // SVG drawn by matplotlib, with no text of the user's in it
    byId("trace").innerHTML = trip.trace;
    byId("diagrams").hidden = !regions;
    byId("no-axles").hidden = Boolean(regions) || trip.isUld;
    document.querySelector("[data-mode=stops]").textContent = trip.isUld ? "Built" : "Stops";
    byId("stops").replaceChildren(...trip.groups.map(chip));
    byId("command").textContent = trip.command;
    byId("command").parentElement.hidden = !trip.command;
    byId("still").style.visibility = index === 0 ? "" : "hidden";
    all(".pick").forEach((pick) => pick.setAttribute("aria-pressed", pick.dataset.trip === trip.id));
    setMode("stops");
    return showStep(0);
  }

  function stopPlaying() {
    clearInterval(state.timer);
    state.timer = null;
    byId("play").textContent = "Play";
  }

  function play() {
    if (state.timer) return stopPlaying();
    const {length} = state.steps;
    const [stride, pause] = state.mode === "loading" ? [Math.ceil(length / 80), 160] : [1, length > 30 ? 500 : 1100];
    if (byId("forward").disabled) showStep(0);
    byId("play").textContent = "Pause";
    const advance = () => (byId("forward").disabled ? stopPlaying() : showStep(byId("step").valueAsNumber + stride));
    state.timer = setInterval(advance, pause);
  }

  // The 3D view starts when it first comes near the screen. Until then, and on paper, a still picture stands in.
  async function startScene() {
    if (!Scene.isPossible()) {
      byId("cameras").replaceChildren("The 3D view needs WebGL, which this browser has switched off.");
      return;
    }
    state.scene = new Scene(byId("view"), byId("tooltip"));
    await showStep(byId("step").valueAsNumber);
    byId("still").hidden = true;
  }

  const move = (to) => (stopPlaying(), showStep(to));
  byId("trip").onchange = () => showTrip(Number(byId("trip").value));
  byId("step").oninput = () => move(byId("step").valueAsNumber);
  byId("back").onclick = () => move(byId("step").valueAsNumber - 1);
  byId("forward").onclick = () => move(byId("step").valueAsNumber + 1);
  byId("play").onclick = play;
  byId("see-through").onchange = () => move(byId("step").valueAsNumber);
  addEventListener("beforeprint", () => state.scene?.copyTo(byId("printed")));
  all("[data-mode]").forEach((button) => (button.onclick = () => (setMode(button.dataset.mode), showStep(0))));
  all("[data-camera]").forEach((button) => (button.onclick = () => state.scene?.look(button.dataset.camera)));
  const indexOf = new Map(trips.map((trip, index) => [trip.id, index]));
  for (const link of all("[data-trip]").filter((link) => indexOf.has(link.dataset.trip))) {
    link.classList.add("opens");
    link.addEventListener("click", () => {
      showTrip(indexOf.get(link.dataset.trip));
      if (!link.closest("#explorer")) byId("explorer").scrollIntoView({behavior: "smooth"});
    });
  }
  showTrip(0);
  const watcher = new IntersectionObserver((seen) => {
    if (!seen.some((entry) => entry.isIntersecting)) return;
    watcher.disconnect();
    startScene();
  }, {rootMargin: "300px"});
  watcher.observe(byId("view"));
})();
