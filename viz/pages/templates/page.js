// A chart with layers, such as one for each day, shows the chosen one. Charts with the same choices keep in step.
const pickers = [...document.querySelectorAll("select.layers")];

function showLayer(chosen) {
  for (const picker of pickers.filter((other) => [...other.options].some((option) => option.value === chosen))) {
    picker.value = chosen;
    for (const layer of picker.closest("figure").querySelectorAll("[data-layer]")) {
      layer.style.display = layer.dataset.layer === chosen ? "" : "none";
    }
  }
}

for (const picker of pickers) {
  picker.addEventListener("change", () => showLayer(picker.value));
  showLayer(picker.value);
}
