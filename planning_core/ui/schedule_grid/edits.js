// What has been typed over the schedule, with undo. It stays text: the server reads the numbers.

const RESEND_AFTER = 2500; // milliseconds

class Edits {
  // They outlive the grid, which is built again after a visit to another tab or page.
  static of({ plant, user }, send) {
    const kept = (window.steadyplanEdits ??= new Map());
    const key = JSON.stringify([plant, user]);
    if (!kept.has(key)) kept.set(key, new Edits());
    return Object.assign(kept.get(key), { send });
  }

  constructor() {
    this.cells = new Map();
    this.past = [];
    this.future = [];
    this.unconfirmed = null;
  }

  get list() {
    return [...this.cells].map(([key, text]) => [...JSON.parse(key), text]);
  }

  // Takes the server's edits, unless it has yet to hear of ours.
  receive(list, confirmed) {
    if (this.unconfirmed && this.unconfirmed.stamp !== confirmed) return;
    this.unconfirmed = null;
    if (!list.length && this.cells.size) [this.past, this.future] = [[], []]; // pinned or released
    this.cells = new Map(list.map(([item, period, text]) => [cellKey(item, period), text]));
  }

  type(changes) {
    this.replace(new Map([...this.cells, ...changes]));
  }

  replace(cells) {
    this.past.push(this.cells);
    this.future = [];
    this.cells = cells;
    this.command("edit");
  }

  undo() {
    this.step(this.past, this.future);
  }

  redo() {
    this.step(this.future, this.past);
  }

  step(from, to) {
    if (!from.length) return;
    to.push(this.cells);
    this.cells = from.pop();
    this.command("edit");
  }

  // Every command carries all edits, so one that a later one overtakes loses nothing.
  command(kind, cells = []) {
    const message = { kind, cells, edits: this.list, stamp: `${Date.now()}-${Math.random()}` };
    const sendUntilConfirmed = () => {
      if (this.unconfirmed !== message) return;
      this.send(message);
      setTimeout(sendUntilConfirmed, RESEND_AFTER);
    };
    this.unconfirmed = message;
    sendUntilConfirmed();
  }
}
