// Keeps the page in step with the service. The only HTML that goes in is what the service has escaped.
(() => {
  const byId = (id) => document.getElementById(id);
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));
  let shown = null;

  async function call(path, body) {
    const token = byId("token").value;
    const headers = {...(token && {Authorization: `Bearer ${token}`}), ...(body && {"Content-Type": "application/json"})};
    const reply = await fetch(path, {method: body ? "POST" : "GET", headers, body: body && JSON.stringify(body)});
    byId("sign-in").hidden = reply.status !== 401;
    const data = await reply.json();
    if (!reply.ok) throw new Error(data.errors?.join(" ") ?? `The service answered ${reply.status}.`);
    return data;
  }

  function say(text, isBad) {
    byId("status").textContent = text;
    byId("status").className = isBad ? "subtitle failed" : "subtitle";
  }

  function describe(health) {
    const parts = [];
    if (health.time) {
      parts.push(`Forecast for ${health.time.slice(0, 16).replace("T", " ")}, made ${Math.round(health.age_s)} s ago.`);
      parts.push(`It has seen ${health.last_event_seen} of ${health.last_event} events.`);
    }
    if (health.error) parts.push(`The last forecast failed: ${health.error}`);
    return parts.join(" ") || "Making the first forecast…";
  }

  async function showLoad() {
    const vehicle = byId("vehicle").value;
    const {html} = await call(`page/load?vehicle=${encodeURIComponent(vehicle)}`);
    if (vehicle === byId("vehicle").value) byId("load").innerHTML = html;
  }

  async function showBoard() {
    const {name, html, vehicles} = await call("page/board");
    byId("name").textContent = name;
    byId("board").innerHTML = html;
    if (!byId("vehicle").length) byId("vehicle").append(...vehicles.map((each) => new Option(each, each)));
    await showLoad();
  }

  async function ask() {
    byId("ask").disabled = true;
    byId("answer").textContent = "Working it out…";
    try {
      let question = await call("api/what-if", {vehicle_out: byId("vehicle").value});
      while (question.status === "waiting") {
        await pause(500);
        question = await call(`api/what-if/${question.id}`);
      }
      byId("answer").textContent = question.answer ?? `That failed: ${question.error}`;
    } catch (error) {
      byId("answer").textContent = error.message;
    }
    byId("ask").disabled = false;
  }

  async function follow() {
    for (;;) {
      try {
        const health = await call("api/health");
        say(describe(health), Boolean(health.error));
        const version = `${health.version} ${health.made_at}`;
        if (version !== shown) await showBoard();
        shown = version;
      } catch (error) {
        say(`No answer, so what is shown may be old. ${error.message}`, true);
      }
      await pause(1000);
    }
  }

  byId("vehicle").addEventListener("change", () => showLoad().catch((error) => say(error.message, true)));
  byId("ask").addEventListener("click", ask);
  follow();
})();
