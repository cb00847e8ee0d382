// The dashboard's request as the fragment of its address, and back:
//   #config=svb-2022q1&start=panic&set=threshold:6.5:SVB&act=injection:4:6.6:SVB

const fresh = ({ config, file = null, sheet = null }) => ({
  config,
  file,
  sheet,
  bank: null,
  start: null,
  settlement: null,
  changes: [],
  interventions: [],
  pin: null, // the address of the pinned run
})
const PLAIN = ["config", "bank", "start", "settlement", "file", "pin"]

function toAddress(request, predict) {
  const pairs = [
    ...PLAIN.filter((key) => request[key] !== null).map((key) => [key, request[key]]),
    ...Object.entries(request.sheet ?? {}).map(([key, value]) => [`sheet.${key}`, value]),
    ...request.changes.map(({ knob, value, bank }) => ["set", `${knob}:${value}:${bank}`]),
    ...request.interventions.map(({ name, step, value, bank }) => [
      "act",
      `${name}:${step}:${value}:${bank}`,
    ]),
    ...(predict ? [["hide", "1"]] : []),
  ]
  return `#${String(new URLSearchParams(pairs)).replaceAll("%3A", ":")}`
}

// A bank's name comes last in a value, since it may hold colons of its own.
function fromAddress(fragment, config) {
  const pairs = new URLSearchParams(fragment.slice(1))
  const numeric = (text) => (text && isFinite(text) ? Number(text) : text)
  const lists = (key) => pairs.getAll(key).map((value) => value.split(":"))
  const sheet = [...pairs]
    .filter(([key]) => key.startsWith("sheet."))
    .map(([key, value]) => [key.slice(6), value])
  const request = {
    ...fresh({ config, sheet: sheet.length ? Object.fromEntries(sheet) : null }),
    ...Object.fromEntries(
      PLAIN.filter((key) => pairs.has(key)).map((key) => [key, pairs.get(key)]),
    ),
    changes: lists("set").map(([knob, value, ...bank]) => ({
      knob,
      value: numeric(value),
      bank: bank.join(":"),
    })),
    interventions: lists("act").map(([name, step, value, ...bank]) => ({
      name,
      step: numeric(step),
      value,
      bank: bank.join(":"),
    })),
  }
  return { request, predict: pairs.has("hide") }
}
