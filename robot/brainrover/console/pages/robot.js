// The page's one connection to the robot.

const SILENCE_MS = 3000; // status comes ten times a second

class Robot extends EventTarget {
  status = null; // null while there is no connection
  #socket = null;
  #replies = new Map();
  #lastId = 0;
  #silence = 0;

  connect() {
    const socket = new WebSocket(`${location.origin.replace("http", "ws")}/api/socket`);
    this.#socket = socket;
    socket.onmessage = ({ data }) => this.#receive(JSON.parse(data));
    socket.onclose = () => this.#lose();
  }

  on(type, listener) {
    this.addEventListener(type, (event) => listener(event.detail));
  }

  /** Sends an action without waiting for its outcome. */
  send(type, fields = {}) {
    const open = this.#socket?.readyState === WebSocket.OPEN;
    if (open) this.#socket.send(JSON.stringify({ type, ...fields }));
    return open;
  }

  /** Sends an action, and gives the robot's reply. */
  ask(type, fields = {}) {
    const id = ++this.#lastId;
    if (!this.send(type, { ...fields, id })) return Promise.resolve(NOT_CONNECTED);
    return new Promise((resolve) => this.#replies.set(id, resolve));
  }

  /** Does what the user asked for. If the robot refuses, the page shows why. */
  async act(type, fields) {
    const { error } = await this.ask(type, fields);
    this.#tell("refusal", error);
    return !error;
  }

  async get(name) {
    if (!this.status) throw new Error(NOT_CONNECTED.error);
    const response = await fetch(`/api/${name}`);
    if (!response.ok) throw new Error(response.statusText);
    return response;
  }

  #receive(message) {
    clearTimeout(this.#silence);
    this.#silence = setTimeout(() => this.#lose(), SILENCE_MS);
    if (message.type === "status") this.status = message;
    if (message.type === "reply") {
      this.#replies.get(message.id)?.(message);
      this.#replies.delete(message.id);
    }
    this.#tell(message.type, message);
  }

  #lose() {
    clearTimeout(this.#silence);
    Object.assign(this.#socket, { onmessage: null, onclose: null }).close();
    this.status = null;
    for (const resolve of this.#replies.values()) resolve(NOT_CONNECTED);
    this.#replies.clear();
    this.#tell("lost");
    setTimeout(() => this.#reconnect(), 1000);
  }

  /** A socket does not say why it failed, so ask whether the token has changed. */
  async #reconnect() {
    const response = await fetch("/api/status").catch(() => null);
    if (response?.status === 401) location.reload();
    else this.connect();
  }

  #tell(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail }));
  }
}

const NOT_CONNECTED = { error: "The robot cannot be reached. Use its own button to stop it." };

export const robot = new Robot();
