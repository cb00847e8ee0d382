// A student's page. The phone keeps a secret of its own, by which the server knows its seat.

function secret() {
  const bytes = crypto.getRandomValues(new Uint8Array(16))
  const made = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("")
  try {
    if (!localStorage.bankrunSeat) localStorage.bankrunSeat = made
    return localStorage.bankrunSeat
  } catch {
    // With storage turned off, the tab's history still keeps it through a reload.
    if (!history.state) history.replaceState(made, "")
    return history.state
  }
}

// Of each kind of move, the last that the server has yet to record or refuse. These are sent again
// after a dropped connection. Whether one arrived is read from the seat, since a reply can be lost.
const pending = {}
let tappedIn = null // the `start` of the game that the pending tap is for
let notice = "" // that a tap did not count

// The pending tap and the notice outlast a reload, which is what a student with no signal tries.
try {
  const kept = JSON.parse(localStorage.bankrunTap)
  if (kept.tap) pending.decide = kept.tap
  tappedIn = kept.tappedIn
  notice = kept.notice
} catch {
  // Nothing is kept yet, or storage is turned off.
}

function keepTap() {
  try {
    localStorage.bankrunTap = JSON.stringify({ tap: pending.decide, tappedIn, notice })
  } catch {
    // With storage turned off, they last as long as the page.
  }
}

const CHOICES = { stay: "Stay", half: "Take half", all: "Take all" }
const agrees = (part, move) => Boolean(part && move) && Object.keys(part).every((key) => part[key] === move[key])

const link = new Link(secret(), (state, { refused, reconnected }) => {
  const { room, seat } = state
  if (seat.nickname) delete pending.join
  if (!seat.nickname || seat.student_number === pending.identify?.student_number) delete pending.identify
  if (!seat.nickname) delete pending.decide
  if (!seat.nickname) notice = "" // it may be from another class
  if (pending.decide) followTap(room, seat, refused)
  if (refused && refused.move?.do !== "decide") {
    delete pending[refused.move?.do]
    fill("refused", refused.why)
  }
  if (reconnected) Object.values(pending).forEach(send)
  keepFocus(() => draw(state), "round", "joined", "welcome")
})

function send(move) {
  pending[move.do] = move
  link.send(move)
}

// Settle the pending tap if its fate is known. A notice that it did not count stays until dismissed.
function followTap(room, seat, refused) {
  const tap = pending.decide
  const open = room.phase === "deciding" && room.start === tappedIn && room.round === tap.round
  const why = !open ? "The round ended before it arrived." : agrees(tap, refused?.move) && refused.why
  const counted = agrees(seat.last_tap, tap)
  if (counted || why) delete pending.decide
  if (counted || !why) return
  const earlier = agrees({ game: tap.game, round: tap.round }, seat.last_tap) && seat.last_tap.choice
  const instead = earlier ? `Your earlier choice, ${CHOICES[earlier]}, stands.` : "No answer means staying."
  notice = `Your tap on ${CHOICES[tap.choice]} in round ${tap.round} did not count. ${why} ${instead}`
}

byId("read").onclick = () => {
  notice = ""
  keepFocus(() => draw(link.state), "round", "joined", "welcome")
}

byId("door").onsubmit = (event) => {
  event.preventDefault()
  send({ do: "join", nickname: byId("nickname").value, student_number: byId("student-number").value })
}

byId("identify").onsubmit = (event) => {
  event.preventDefault()
  send({ do: "identify", student_number: byId("new-number").value.trim().replace(/\s+/g, " ") })
  draw(link.state)
}

// The buttons stay in place between rounds, so that the keyboard's focus does too.
const canChoose = ({ room, seat }) => room.phase === "deciding" && !room.paused && !(room.settings.rules === 1 && seat.choice)

for (const button of byId("choices").children) {
  button.onclick = () => {
    const { room, seat } = link.state
    if (!canChoose(link.state) || button.id === (pending.decide?.choice ?? seat.choice)) return
    tappedIn = room.start
    send({ do: "decide", game: room.game, round: room.round, choice: button.id })
    draw(link.state)
  }
}

function draw(state) {
  const { room, seat } = state
  keepTap()
  byId("uncounted").hidden = !notice
  fill("uncounted-why", notice)
  fill("bank", room.bank)
  fill("who", seat.nickname)
  byId("removed").hidden = !seat.removed
  byId("identity").hidden = !seat.nickname
  fill("saved-number", pending.identify ? "Sending…" : seat.student_number ? `Saved as ${seat.student_number}.` : "None is saved.")
  if (!seat.nickname) return showOnly("door")
  if (!("balance" in seat)) {
    const late = !["lobby", "over"].includes(room.phase)
    fill("why", late ? "This game has begun. Watch the projector: you play in the next." : "Wait for the lecturer to start a game.")
    return showOnly("waiting")
  }
  showClock(state)
  drawAccount(room, seat, status(room, seat))
  for (const button of byId("choices").children) {
    button.setAttribute("aria-disabled", !canChoose(state))
    button.setAttribute("aria-pressed", room.phase === "deciding" && seat.choice === button.id)
  }
}

function status({ phase, paused, settings }, { balance, choice }) {
  if (phase === "briefing") return "Read the rules. Round 1 is coming."
  if (!balance) return "You are out. Watch what becomes of the others."
  if (phase === "between") return "The bank is still open. Wait for the next round."
  if (pending.decide) return "Sending…"
  const recorded = choice && `Recorded: you ${{ stay: "stay", half: "take half", all: "take all" }[choice]}.`
  if (paused) return `${recorded ?? ""} The lecturer has paused the game.`
  if (settings.rules === 1) return recorded ?? "One tap decides. No answer means staying."
  return `${recorded ?? "No answer means staying."} You can change your mind until the round ends.`
}
