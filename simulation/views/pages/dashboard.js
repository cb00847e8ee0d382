// The dashboard. All its state lives here, in the tab: the server turns a request into a film.

const player = await Player.open()
const fresh = (config) => ({
  config, bank: null, start: null, settlement: null, changes: [], interventions: [],
})

let good = { request: fresh(DATA.configs[0]), reply: DATA.reply }
let wanted = good.request
let busy = false
let next = null

// Run the settings, changed like this. Of the changes made during a run, only the last is run next.
async function change(changes, { step, pin } = {}) {
  wanted = { ...wanted, ...changes }
  next = { request: wanted, step, pin: pin === undefined ? next?.pin : pin }
  if (busy) return
  document.body.ariaBusy = busy = true
  while (next) {
    const { request, step, pin } = next
    next = null
    const reply = await ask(request)
    byId("message").hidden = !reply.error
    if (reply.error) {
      byId("message").textContent = `${reply.error} The last good run is still shown.`
    } else {
      const atEnd = player.at === player.film.steps.length - 1
      good = { request, reply }
      if (pin !== undefined) player.pinned = pin
      player.load(reply.film, step ?? (atEnd ? Infinity : player.step))
    }
  }
  wanted = good.request
  showSettings()
  document.body.ariaBusy = busy = false
}

async function ask(request) {
  try {
    const headers = { "Content-Type": "application/json" }
    const response = await fetch("run", { method: "POST", headers, body: JSON.stringify(request) })
    return await response.json()
  } catch {
    return { error: "The server does not answer. Start it again with: bankrun dashboard." }
  }
}

function turn(knob, value) {
  const bank = player.bank.id
  const others = wanted.changes.filter((each) => each.knob !== knob || each.bank !== bank)
  change({ bank, changes: [...others, { knob, bank, value }] })
}

function addKnob({ name, label }) {
  const box = element("input", { type: "number", step: "any", id: `${name}-value` })
  const slider = element("input", { type: "range", id: name, ariaLabel: label })
  slider.oninput = () => turn(name, Number((box.value = slider.value)))
  slider.onpointerup = () => slider.blur() // hands the arrow keys back to the player
  box.onchange = () => (box.value ? turn(name, box.valueAsNumber) : showSettings())
  const caption = element("label", { htmlFor: box.id }, label)
  byId("knobs").append(element("div", { className: "knob" }, caption, box, slider))
}

function showSettings() {
  const { request, reply } = good
  byId("config").value = request.config
  byId(reply.start).checked = byId(reply.settlement).checked = true
  byId("settlement").hidden = reply.film.bankCount === 1
  byId("caveats").textContent = reply.caveats.join(" ")
  for (const { name, min, max, step, value, disabled } of reply.knobs) {
    Object.assign(byId(name), { min, max, step, value, disabled })
    Object.assign(byId(`${name}-value`), { value, disabled })
  }
  byId("undo").disabled = !request.interventions.length
  byId("pin").textContent = player.pinned ? "Unpin" : "Pin"
  byId("pinned").textContent = player.pinned ? `Pinned: ${player.pinned.headline}` : ""
}

function showIntervention() {
  const { measure, value } = good.reply.interventions[byId("kind").selectedIndex]
  byId("measure").textContent = measure
  byId("amount").value = value
}

async function open(config) {
  player.pause()
  // A run that was pinned by hand stays, to be compared with another config.
  const keep = config !== wanted.config && !wanted.interventions.length
  await change(fresh(config), { step: Infinity, pin: keep ? undefined : null })
  showIntervention()
}

byId("config").append(...DATA.configs.map((name) => new Option(name, name)))
byId("kind").append(...DATA.reply.interventions.map(({ name, label }) => new Option(label, name)))
DATA.reply.knobs.forEach(addKnob)

byId("config").onchange = ({ target }) => {
  open(target.value)
  target.blur()
}
byId("reset").onclick = () => open(wanted.config)
byId("kind").onchange = showIntervention
byId("bank").addEventListener("change", () => change({ bank: player.bank.id }).then(showIntervention))
for (const radio of document.querySelectorAll("[type=radio]")) {
  radio.onchange = () => {
    change({ [radio.name]: radio.id })
    radio.blur()
  }
}
byId("pin").onclick = () => {
  player.pinned = player.pinned ? null : player.film
  player.go(player.at)
  showSettings()
}
byId("intervene").onclick = async () => {
  const { step, bank, film } = player
  const added = { name: byId("kind").value, step: step + 1, bank: bank.id, value: byId("amount").value }
  const pin = wanted.interventions.length ? (player.pinned ?? film) : film
  player.pause()
  await change({ bank: bank.id, interventions: [...wanted.interventions, added] }, { step, pin })
  if (byId("message").hidden) player.play()
}
byId("undo").onclick = () => {
  player.pause()
  const step = wanted.interventions.at(-1).step - 1
  change({ interventions: wanted.interventions.slice(0, -1) }, { step })
}
byId("download").onclick = () => {
  const href = URL.createObjectURL(new Blob([good.reply.yaml], { type: "application/yaml" }))
  element("a", { href, download: good.reply.file }).click()
}

player.onchange = () => {
  byId("intervene").textContent = `Act after step ${player.step.toLocaleString("en")}`
}
player.load(DATA.reply.film, Infinity)
showSettings()
showIntervention()
