// The dashboard. All its state lives in the tab's address: the server turns a request into a film.

const { element } = bankrun
const byId = (id) => document.getElementById(id)
const MAX_FILE_BYTES = 200_000
const PATIENCE_MILLISECONDS = 700
const IN_THE_SHEET = ["threshold", "htm", "hidden_loss", "uninsured"]

let good = { request: fresh({ config: DATA.configs[0] }), reply: DATA.reply }
let wanted = good.request
let next = null
let running = null
let asking = {}
let addressing = null
let helpsMade = 0
let ghost = { address: null, film: null }
// The request with which each config was left, by its name in the list. A reload keeps them.
const visited = new Map(history.state)

const listed = ({ config, file, sheet }) => (file !== null || sheet ? `${config} (yours)` : config)
const runAddress = (request) => toAddress({ ...request, bank: null, file: null, pin: null })

// Run the settings, changed like this. Of the changes made during a run, only the last is run next,
// and a slow run is given up for it.
// `view` may hold the step to show, and whether to hide the outcome.
function change(changes, view = {}) {
  wanted = { ...wanted, ...changes }
  next = { request: wanted, view }
  if (performance.now() - asking.since > PATIENCE_MILLISECONDS) asking.controller?.abort()
  return (running ??= work())
}

async function work() {
  document.body.ariaBusy = true
  let reply
  while (next) {
    const { request, view } = next
    next = null
    reply = await ask(request)
    if (reply.error && next) continue
    complain(reply.error && `${reply.error} The last good run is still shown.`)
    if (reply.error) continue
    const shown = { ...request, changes: reply.changes }
    await findGhost(shown)
    show(shown, reply, view)
  }
  wanted = good.request
  running = null
  showSettings()
  document.body.ariaBusy = false
  return reply
}

// The dotted line is the pinned run, or else this run without its interventions.
async function findGhost(request) {
  const { pin, file, interventions } = request
  const address = pin ?? (interventions.length ? runAddress({ ...request, interventions: [] }) : null)
  const shown = { address: runAddress(good.request), film: good.reply.film }
  const atHand = file === good.request.file ? [ghost, shown] : []
  ghost = atHand.find((each) => each.film && each.address === address) ?? {
    address,
    film: address && (await ask({ ...fromAddress(address).request, file })).film,
  }
}

async function ask(request) {
  asking = { since: performance.now(), controller: new AbortController() }
  try {
    const post = {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ ...request, pin: undefined }),
    }
    const response = await fetch("run", { ...post, signal: asking.controller.signal })
    return await response.json()
  } catch {
    return { error: "The server does not answer. Start it again with: bankrun dashboard." }
  }
}

function complain(text) {
  byId("message").lastChild.textContent = text
  byId("message").hidden = !text
}

// Somebody who changes a run that they have not played wants to see where it now ends.
function show(request, reply, { step, hide = byId("predict").checked }) {
  step ??= hide ? 0 : player.hideOutcome ? Infinity : undefined
  good = { request, reply }
  tell("")
  player.pin(null)
  player.load(reply.film, { step })
  player.follow(reply.film.banks[reply.film.focus].id)
  player.pin(ghost.film ?? null, request.pin ? "Pinned" : "Without acting")
  player.hideOutcome = hide
}

function showSettings() {
  const { request, reply } = good
  visited.set(listed(request), request)
  const names = [...visited.keys()].filter((name) => !DATA.configs.includes(name))
  byId("config").replaceChildren(...[...names, ...DATA.configs].map((name) => new Option(name, name)))
  byId("config").value = listed(request)
  byId(reply.start).checked = byId(reply.settlement).checked = true
  byId("settlement").hidden = reply.film.bankCount === 1
  byId("pooled").disabled = !reply.canPool
  showKnobs(reply.knobs)
  // A button that is disabled would drop the keyboard's focus.
  if (!request.interventions.length && document.activeElement === byId("undo"))
    byId("intervene").focus()
  byId("undo").disabled = !request.interventions.length
  byId("in-force").replaceChildren(...reply.inForce.map((words) => element("li", {}, words)))
  byId("pin").textContent = request.pin ? "Unpin" : "Pin"
  byId("pinned").textContent = ghost.film
    ? `${request.pin ? "Pinned" : "Without acting"}: ${ghost.film.headline}`
    : ""
  // Safari refuses a page that rewrites its address many times a second.
  clearTimeout(addressing)
  addressing = setTimeout(
    () => history.replaceState([...visited], "", toAddress(request, byId("predict").checked)),
    100,
  )
}

// A box grows to show the whole of its number.
function fill(box, value) {
  if (value !== undefined) box.value = value
  box.style.setProperty("--digits", box.value.length)
}

function showIntervention() {
  const { measure, value, help, isRescue } = good.reply.interventions[byId("kind").selectedIndex]
  byId("measure").textContent = measure
  fill(byId("amount"), value)
  byId("sizing").title = byId("sizing").nextElementSibling.textContent = help
  byId("least").hidden = !isRescue
  tell("")
}

function tell(text) {
  byId("found").textContent = text
}

async function fillInLeast(aim) {
  const question = () => ({
    name: byId("kind").value,
    step: player.step + 1,
    bank: player.bank.id,
    aim,
  })
  const [request, least] = [good.request, question()]
  player.pause()
  byId("timing").value = ""
  tell("Searching…")
  const { value, words, error } = await ask({ ...request, least })
  if (request !== good.request || JSON.stringify(least) !== JSON.stringify(question()))
    return tell("")
  tell(words ?? error)
  if (value) fill(byId("amount"), value)
}

// The server takes a control's last value, and replies with the changes that count.
function turn(knob, value) {
  const bank = player.bank.id
  const others = wanted.changes.filter((each) => each.knob !== knob || each.bank !== bank)
  change({ bank, changes: [...others, { knob, bank, value }] })
}

function explain(control) {
  control.title = control.dataset.help
  const id = `help-${helpsMade++}`
  for (const each of control.querySelectorAll("input, select, button"))
    each.setAttribute("aria-describedby", id)
  return element("p", { className: "help", id }, control.dataset.help)
}

function newKnob({ name, label, help, options }) {
  const box = element(options ? "select" : "input", { id: `${name}-value` })
  const knob = element(
    "div",
    { className: "knob" },
    element("label", { htmlFor: box.id }, label),
    box,
  )
  knob.dataset.help = help
  if (options) {
    box.append(...options.map((option) => new Option(option || "Standard", option)))
    box.onchange = () => turn(name, box.value)
  } else {
    const slider = element("input", { type: "range", id: name, ariaLabel: label })
    slider.oninput = () => turn(name, Number((box.value = slider.value)))
    slider.onpointerup = () => slider.blur() // hands the arrow keys back to the player
    Object.assign(box, { type: "number", step: "any" })
    box.onchange = () => (box.value ? turn(name, box.valueAsNumber) : showSettings())
    knob.append(slider)
  }
  return element("div", {}, knob, explain(knob))
}

// Knobs that stay are left in the page, so that one which is being dragged is not let go.
function showKnobs(knobs) {
  const list = byId("knobs")
  const keys = knobs.map(({ name, label, help, options }) => String([name, label, help, options]))
  for (const old of [...list.children]) if (!keys.includes(old.dataset.key)) old.remove()
  knobs.forEach((knob, index) => {
    if (list.children[index]?.dataset.key !== keys[index]) {
      list.insertBefore(newKnob(knob), list.children[index] ?? null).dataset.key = keys[index]
    }
    const { name, min, max, step, value, disabled, options } = knob
    fill(Object.assign(byId(`${name}-value`), { disabled }), value)
    if (!options) Object.assign(byId(name), { min, max, step, value, disabled })
  })
}

// Start again from a request, at its first step.
async function open(request) {
  player.pause()
  const reply = await change(request, { step: 0, hide: true })
  showIntervention()
  return reply
}

function openAddress() {
  const { request, predict } = fromAddress(location.hash, DATA.configs[0])
  byId("predict").checked = predict
  open(request)
}

async function openFile(file) {
  if (file.size > MAX_FILE_BYTES) {
    return complain(
      `${file.name}: larger than the limit of 200 kB. Open it with: bankrun dashboard FILE.`,
    )
  }
  // The bytes go as they are, for the server to decode as it would any config file.
  const bytes = new Uint8Array(await file.arrayBuffer())
  open(
    fresh({
      config: file.name,
      file: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")),
    }),
  )
}

// A bank that was typed before keeps its other settings. A new one does not take an old one's name.
function withSheet(sheet) {
  const { request, reply } = good
  if (request.sheet && Object.keys(sheet).every((key) => sheet[key] === String(reply.sheet[key])))
    return request
  const [bank, kept] = [sheet.name.trim(), request.sheet ? request : fresh({})]
  let config = bank
  const isTaken = (name) => visited.has(name) && name !== listed(kept)
  for (let copy = 2; isTaken(listed({ config, sheet })); copy++) config = `${bank} ${copy}`
  const renamed = (each) => ({ ...each, bank })
  const changes = kept.changes.filter(({ knob }) => !IN_THE_SHEET.includes(knob)).map(renamed)
  return { ...kept, config, sheet, bank, changes, interventions: kept.interventions.map(renamed) }
}

byId("kind").append(...DATA.reply.interventions.map(({ name, label }) => new Option(label, name)))
for (const control of document.querySelectorAll("[data-help]")) control.after(explain(control))
const wide = matchMedia("(min-width: 800px)")
wide.onchange = () => (byId("settings").open = wide.matches)
wide.onchange()

byId("config").onchange = ({ target }) =>
  open(visited.get(target.value) ?? fresh({ config: target.value }))
byId("reset").onclick = () => open({ ...fresh(wanted), pin: wanted.pin })
byId("open").onclick = () => byId("file").click()
byId("file").onchange = async ({ target }) => {
  if (target.files.length) await openFile(target.files[0])
  target.value = "" // so that the same file can be opened again once it is mended
}
byId("own").onclick = () => {
  for (const [key, value] of Object.entries(good.reply.sheet))
    byId("sheet").elements[key].value = value
  byId("sheet-message").textContent = ""
  byId("dialog").showModal()
}
byId("cancel").onclick = () => byId("dialog").close()
byId("sheet").onsubmit = async (event) => {
  event.preventDefault()
  const sheet = Object.fromEntries(new FormData(event.target))
  const { error } = await open(withSheet(sheet))
  const label = (key) => event.target.elements[key]?.labels[0].firstChild.data.trim() ?? key
  complain("")
  byId("sheet-message").textContent = error?.replace(/^\w+(?=:)|\bhtm\b/gm, label) ?? ""
  if (!error) byId("dialog").close()
}
for (const radio of document.querySelectorAll("[type=radio]")) {
  radio.onchange = () => change({ [radio.name]: radio.id })
}
byId("predict").onchange = ({ target }) => {
  player.hideOutcome = target.checked
  showSettings()
}
byId("settings").oninput = ({ target }) => target.type === "number" && fill(target)
byId("kind").onchange = showIntervention
for (const button of byId("least").querySelectorAll("button"))
  button.onclick = () => fillInLeast(button.value)
byId("pin").onclick = () => {
  const pin = good.request.pin ? null : runAddress(good.request)
  change({ pin }, { step: player.step, hide: player.hideOutcome })
}
byId("intervene").onclick = async ({ detail }) => {
  const [bank, milestone] = [player.bank.id, byId("timing").value]
  const step = milestone ? 0 : player.step
  const added = {
    name: byId("kind").value,
    step: milestone || step + 1,
    bank,
    value: byId("amount").value,
  }
  // The second click of a double click, or a key that is pressed twice, is the same act.
  if (detail > 1 || JSON.stringify(added) === JSON.stringify(wanted.interventions.at(-1))) return
  player.pause()
  const { error } = await change({ bank, interventions: [...wanted.interventions, added] }, { step })
  if (!error) player.play()
}
byId("undo").onclick = ({ detail }) => {
  const { interventions } = wanted
  if (detail > 1 || !interventions.length) return
  player.pause()
  change({ interventions: interventions.slice(0, -1) }, { step: interventions.at(-1).step - 1 || 0 })
}
byId("download").onclick = () => {
  const href = URL.createObjectURL(new Blob([good.reply.yaml], { type: "application/yaml" }))
  element("a", { href, download: good.reply.file }).click()
}
byId("message").onclick = () => complain("")
addEventListener("keydown", ({ key }) => key === "Escape" && complain(""))

player.host.addEventListener("change", async ({ target }) => {
  if (!target.matches(".banks")) return
  await change({ bank: player.bank.id }, { step: player.step, hide: player.hideOutcome })
  showIntervention()
})
addEventListener("hashchange", openAddress)

player.load(DATA.reply.film)
showKnobs(DATA.reply.knobs)
showIntervention()
if (location.hash) openAddress()
else showSettings()
