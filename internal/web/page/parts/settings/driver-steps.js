// How to install a radio's driver, on the system that the station runs on.

import { h } from "../../lib/dom.js";

/** @typedef {[text: string, ...commands: string[]]} Step */

const blogDriver = "https://github.com/rtlsdrblog/rtl-sdr-blog";

/** @type {Step} */
const homebrew = ["Install Homebrew from brew.sh, if you do not have it."];
/** @type {Step} */
const replug = ["Unplug the radio, and plug it in again."];
/** @type {Step} */
const restart = ["Close Lapwing, and start it again."];
/** @type {Step[]} */
const blogDLLs = [
  [`Download the zip file of the latest release from ${blogDriver}/releases.`],
  ["Copy the DLL files from its x64 folder, not from x86, into the folder that holds lapwing.exe."],
];
/** @type {Step[]} */
const zadig = [
  ["Plug in the radio, and run Zadig from zadig.akeo.ie."],
  ["Under Options, tick “List All Devices”. Choose the radio: an RTL-SDR is often called “Bulk-In, Interface 0”."],
  ["Choose WinUSB, and press “Replace Driver”. Take care: with another device chosen, that one stops working."],
];

/**
 * The steps by system, and then by what is wrong: a kind of radio has no driver, or a radio has a fault.
 * @type {Record<string, Record<string, Step[] | undefined> | undefined>}
 */
const steps = {
  linux: {
    rtlsdr: [["On Debian, Ubuntu or Raspberry Pi OS, run this in a terminal:", "sudo apt install rtl-sdr"], replug],
    hackrf: [["On Debian, Ubuntu or Raspberry Pi OS, run this in a terminal:", "sudo apt install libhackrf0"], replug],
    old_driver: [
      [
        "Build the RTL-SDR Blog's driver. In a terminal, run these one by one:",
        "sudo apt install git cmake build-essential pkg-config libusb-1.0-0-dev",
        `git clone ${blogDriver}`,
        "cmake -S rtl-sdr-blog -B rtl-sdr-blog/build -DINSTALL_UDEV_RULES=ON -DDETACH_KERNEL_DRIVER=ON",
        "sudo cmake --build rtl-sdr-blog/build --target install",
        "sudo ldconfig",
      ],
      restart,
    ],
    no_access: [
      ["Join the group that may use radios. In a terminal, run:", "sudo usermod -aG plugdev $USER"],
      ["Log out and in again, plug the radio in again, and start Lapwing."],
    ],
  },
  darwin: {
    rtlsdr: [homebrew, ["In Terminal, run:", "brew install librtlsdr"]],
    hackrf: [homebrew, ["In Terminal, run:", "brew install hackrf"]],
    old_driver: [
      ["In Terminal, run:", "brew upgrade librtlsdr"],
      [`If that is still too old, build the driver from ${blogDriver}.`],
      restart,
    ],
  },
  windows: {
    rtlsdr: [...blogDLLs, ...zadig],
    hackrf: [
      ["Install HackRF's tools for Windows, as hackrf.readthedocs.io describes."],
      ["Copy hackrf.dll or hackrf-0.dll, and the DLL files that it needs, into the folder that holds lapwing.exe."],
    ],
    old_driver: [["Close Lapwing."], ...blogDLLs, ["Start Lapwing again."]],
    no_access: [["Close other programs that use the radio."], ...zadig],
  },
};

/**
 * Returns the steps as a list, or nothing if there are none for this case.
 * @param {string} system as Go names it
 * @param {string} trouble a kind of radio whose driver is missing, or a radio's fault
 */
export function driverSteps(system, trouble) {
  const items = steps[system]?.[trouble]?.map(([text, ...commands]) =>
    h(
      "li",
      null,
      text,
      commands.map((command) => h("code", null, command)),
    ),
  );
  return items && h("ol.steps", null, items);
}
