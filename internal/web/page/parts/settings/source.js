// Choosing a line's source: a radio that is plugged in, another maker's decoder, or the simulator.

import { field, selectField } from "../../lib/dialog.js";
import { h } from "../../lib/dom.js";
import { fetched } from "../../lib/fetched.js";
import { sentence } from "../../lib/format.js";
import { redraw } from "../../lib/redraw.js";
import { driverSteps } from "./driver-steps.js";
import { choice } from "./fields.js";

/** @import {Sport} from "../../lib/sport.js" */
/** @typedef {{source: string, name: string, problem?: string, fault?: string}} Device */
/** @typedef {{system: string, devices: Device[], missing_drivers: (keyof typeof radioNames)[]}} Hardware */

const radioNames = { rtlsdr: "RTL-SDR", hackrf: "HackRF" };

const decoders = [
  ["p3", "MyLaps or AMB, on the network (P3)"],
  ["ambrc", "AMBrc, Vostok or Trackmate"],
  ["cano", "Cano or RCHourglass"],
  ["ilap", "iLap"],
  ["openstint", "OpenStint's own decoder"],
];

/** A radio that is plugged in shows within this time. */
const lookEveryMs = 2000;

/** @param {string} source */
export function isRadio(source) {
  return /^(rtlsdr|hackrf|rtl_?tcp)\b/i.test(source);
}

/** The part of a form that chooses a source. */
export class SourcePicker {
  /** The radio whose driver's steps are open. */
  #helpFor = "";
  #nextLook = 0;

  /**
   * @param {Sport} sport
   * @param {string} current the line's source so far, or nothing
   */
  constructor(sport, current) {
    this.sport = sport;
    this.current = current;
    /** A source, or "decoder" or "other" for one that is typed. */
    this.chosen = current;
  }

  /**
   * Returns the source as the settings hold it.
   * @param {(name: string) => string} value reads the form
   */
  source(value) {
    if (this.chosen === "decoder") return `${value("decoder")}:${value("address")}`;
    return this.chosen === "other" ? value("other") : this.chosen;
  }

  draw() {
    clearTimeout(this.#nextLook);
    this.#nextLook = setTimeout(redraw, lookEveryMs);
    const { answer, error } = fetched("devices", Math.floor(performance.now() / lookEveryMs));
    if (!answer) return h(error ? "p.note.danger" : "p.note.working", null, sentence(error ?? "Looking for radios"));
    const hardware = /** @type {Hardware} */ (answer);
    const radios = hardware.devices.filter(({ source }) => isRadio(source));
    const ports = hardware.devices
      .filter(({ source }) => !isRadio(source))
      .map(({ source }) => source.slice("serial:".length));
    return h(
      "div.stack",
      { "data-key": "source" },
      radios.length === 0 && h("p.note.working", null, "No radio is found. Plug one in, and it will appear here."),
      radios.map((radio) => this.#trouble(hardware.system, radio)),
      radios.length === 0 && hardware.missing_drivers.map((kind) => this.#missingDriver(hardware.system, kind)),
      h("fieldset.list", { "aria-label": "Source" }, this.#choices(radios, ports)),
    );
  }

  /**
   * @param {Device[]} radios
   * @param {string[]} ports
   */
  #choices(radios, ports) {
    const offered = radios.map(({ source, name }) => [source, name, `Plugged in, as ${source}`]);
    if (this.sport === "drones") {
      offered.push(...ports.map((port) => [`serial:${port}`, `Infrared receiver on ${port}`, "A serial port"]));
    }
    if (this.sport !== "gliders") {
      offered.push([
        "decoder",
        "A decoder that you already have",
        "MyLaps, AMBrc, Cano, RCHourglass, iLap or OpenStint",
      ]);
    }
    offered.push(
      [
        `simulator:${this.sport || "cars"}`,
        "The simulator",
        "A made-up race, to try things out. It needs no hardware.",
      ],
      ["other", "Something else", "A radio on another computer, or a recording"],
    );
    if (this.current && !offered.some(([value]) => value === this.current)) {
      offered.unshift([this.current, this.current, "As it is set now"]);
    }
    // Two radios can have the same serial number, and then are one choice.
    const distinct = new Map(offered.map((row) => [row[0], row]));
    return [...distinct.values()].map(([value, title, hint]) => {
      const onchange = () => {
        this.chosen = value;
        redraw();
      };
      const checked = value === this.chosen;
      return [
        choice({ name: "source", value, checked, onchange }, title, hint),
        checked && value === "decoder" && decoderFields(ports),
        checked && value === "other" && otherField(),
      ];
    });
  }

  /**
   * @param {string} system
   * @param {Device} radio
   */
  #trouble(system, { source, name, problem, fault = "" }) {
    if (!problem) return null;
    const steps = driverSteps(system, fault);
    const cause =
      fault === "old_driver" ? "Its driver is too old, so it would hear nothing." : "Lapwing cannot open it.";
    return h(
      "div.note.warning",
      { "data-key": source },
      h("strong", null, `${name}: `),
      steps ? [cause, steps] : sentence(problem),
    );
  }

  /**
   * @param {string} system
   * @param {keyof typeof radioNames} kind
   */
  #missingDriver(system, kind) {
    const open = this.#helpFor === kind;
    const onclick = () => {
      this.#helpFor = open ? "" : kind;
      redraw();
    };
    const steps = driverSteps(system, kind);
    return h(
      "div.note.warning.missing-driver",
      { "data-key": kind },
      h(
        "div.heading",
        null,
        `The driver for ${radioNames[kind]} radios is not installed. Such a radio cannot be found without it.`,
        steps && h("button.small", { type: "button", "aria-expanded": `${open}`, onclick }, "Show the steps"),
      ),
      open && steps,
    );
  }
}

/** @param {string[]} ports the serial ones */
function decoderFields(ports) {
  return [
    selectField("Decoder", "decoder", decoders),
    field(
      "Its address or serial port",
      { name: "address", list: "ports", required: true },
      `An address is written like 192.168.1.20:5403. Serial ports: ${ports.join(", ") || "none is plugged in"}.`,
    ),
    h(
      "datalist",
      { id: "ports" },
      ports.map((value) => h("option", { value })),
    ),
  ];
}

function otherField() {
  return field(
    "Source",
    { name: "other", required: true },
    "rtltcp:HOST:PORT, serial:PORT, or file:NAME for a recording in Lapwing's folder. Write rtlsdr for a radio that you will plug in later.",
  );
}
