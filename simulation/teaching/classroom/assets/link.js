// A page's connection to the class, which mends itself.
//
// It begins by polling with plain HTTP requests, which pass any proxy. Once a poll has succeeded it
// tries a WebSocket, and stops polling only while messages arrive on that. So a blocked or suspended
// WebSocket costs a second's delay, and never the game. Nor is one opened while the server is down,
// which matters because Firefox delays each attempt after a failure, by up to a minute.

const POLL_MS = 1000
const PATIENCE_MS = 6000 // for the reply to a poll
const ANSWER_MS = 2000 // for the answer to a move on the WebSocket
const SILENCE_MS = 12000 // for anything on the WebSocket, where the server speaks every 5 seconds
const REDIAL_MS = 10000

/** @typedef {Record<string, any>} State The parts of what the server tells this page. */

/**
 * The address of one of the game's routes, under whatever path a proxy serves the game.
 * @param {string} route
 */
function addressOf(route) {
  const page = SETUP.role === "phone" ? /\/?$/ : /\/[a-z]+\/?$/
  return location.origin + location.pathname.replace(page, "/") + route
}

/**
 * Why a poll failed, and what to do about it.
 * @param {Response | undefined} response Missing if there was no answer.
 */
function diagnosis(response) {
  if (!response && !navigator.onLine) return "This device is offline. Join the class's Wi-Fi."
  if (!response) {
    const cure = "Check that you are on the class's Wi-Fi, with no VPN or Private Relay."
    return `${location.host} does not answer. ${cure} If it is the same for everyone, the game has stopped.`
  }
  if (response.status === 429) return "The game has too many connections or taps at once."
  if ([502, 503, 504].includes(response.status)) {
    return `${location.host} answers, but the game is not running behind it. Tell the lecturer.`
  }
  return `Something other than the game answered (HTTP ${response.status}). The Wi-Fi may want you to sign in.`
}

class Link {
  /** @type {State} */
  state = {}
  /** @type {WebSocket | null} */
  #socket = null
  #live = false // whether messages are arriving on the WebSocket
  #dialled = -Infinity
  /** @type {AbortController | null} */
  #request = null
  /** @type {string[]} */
  #outbox = []
  #seen = {}
  #interrupted = true // whether a move may have been lost since the last state arrived
  #timer = 0

  /**
   * @param {string} key The secret by which the server knows this page.
   * @param {(state: State, changed: State) => void} onchange Draws the page. `changed.reconnected`
   *   says that the last moves may not have arrived.
   * @param {() => void} ondenied Called if the server does not accept the key.
   */
  constructor(key, onchange, ondenied = () => {}) {
    this.key = key
    this.onchange = onchange
    this.ondenied = ondenied
    // Safari suspends a page in the background, and leaves a WebSocket that only looks open.
    document.addEventListener("visibilitychange", () => document.hidden || this.connect())
    addEventListener("pageshow", ({ persisted }) => persisted && this.connect())
    addEventListener("online", () => this.connect())
    this.connect()
  }

  /** Give up whatever connection there is, and begin again. */
  connect() {
    this.#dialled = -Infinity
    this.#request?.abort()
    this.#request = null
    this.#fallBack()
  }

  /** @param {object} move */
  send(move) {
    fill("refused")
    if (this.#live && !this.#request) {
      this.#socket?.send(JSON.stringify(move))
      this.#after(ANSWER_MS, () => this.#fallBack())
    } else {
      this.#outbox.push(JSON.stringify(move))
      this.#poll()
    }
  }

  #fallBack() {
    const socket = this.#socket
    this.#socket = null
    this.#live = false
    this.#interrupted = true
    this.#seen = {}
    socket?.close()
    this.#poll()
  }

  /** One at a time, so that moves arrive in order. */
  async #poll() {
    if (this.#request) return
    const request = (this.#request = new AbortController())
    const patience = setTimeout(() => request.abort(), PATIENCE_MS)
    const body = JSON.stringify({ key: this.key, seen: this.#seen, move: this.#outbox.shift() })
    let response, reply
    try {
      response = await fetch(addressOf(`poll/${SETUP.role}`), { method: "POST", body, signal: request.signal })
      reply = await response.json()
    } catch {
      // Told below, with the reason.
    }
    clearTimeout(patience)
    if (request !== this.#request) return
    this.#request = null
    if (response?.status === 403 && SETUP.role === "lecturer") return this.ondenied()
    if (!this.#live) this.#after(POLL_MS * (0.75 + Math.random() / 2), () => this.#poll())
    if (!reply?.seen) {
      this.#outbox = []
      this.#interrupted = true
      return fill("offline", `Not connected. ${diagnosis(response)} Trying again…`)
    }
    const { seen, ...changed } = reply
    if (this.#live) this.#take(changed.refused ? { refused: changed.refused } : {})
    else {
      this.#seen = seen
      this.#take(changed)
    }
    if (this.#outbox.length) this.#poll()
    if (!this.#socket && performance.now() > this.#dialled + REDIAL_MS) this.#dial()
  }

  #dial() {
    this.#dialled = performance.now()
    const address = addressOf(`socket/${SETUP.role}?key=${encodeURIComponent(this.key)}`)
    let socket
    try {
      socket = this.#socket = new WebSocket(address.replace("http", "ws"))
    } catch {
      return // the browser forbids them
    }
    socket.onmessage = ({ data }) => {
      if (socket !== this.#socket) return
      this.#live = true
      this.#after(SILENCE_MS, () => this.#fallBack())
      this.#take(JSON.parse(data))
    }
    socket.onclose = () => {
      if (socket !== this.#socket) return
      if (this.#live) this.#fallBack()
      else this.#socket = null
    }
  }

  /** @param {State} changed */
  #take(changed) {
    fill("offline")
    Object.assign(this.state, changed)
    if (!this.state.room || !(this.#interrupted || Object.keys(changed).length)) return
    const reconnected = this.#interrupted
    this.#interrupted = false
    this.onchange(this.state, { ...changed, reconnected })
  }

  /**
   * The link waits for one thing at a time: the next poll, or the next message.
   * @param {number} milliseconds
   * @param {() => void} then
   */
  #after(milliseconds, then) {
    clearTimeout(this.#timer)
    this.#timer = setTimeout(then, milliseconds)
  }
}
