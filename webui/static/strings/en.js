// Every word on the page. Reasons and warnings come worded from the analyst.

const unbroken = (words) => words.replaceAll(" ", "\u00a0");

function span(seconds) {
  const whole = Math.floor(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

// An age is null when it is unknown, which it is across a reboot.
const ago = (age) => (age === null ? "before the logger last started" : `${unbroken(span(age))} ago`);
const depths = (interval) => `${interval.replace("-", "–")} m`;
const METHODS = { cca: "CCA", "nc-cca": "Noise-compensated CCA" };

export default {
  product: "onsite",
  tabs: "Views",
  tabLive: "Live",
  tabSurvey: "Survey",
  tabNext: "Next",
  noContact: "No contact with the logger. Check the Wi-Fi and try again.",
  title: (site) => `${site} · onsite`,
  simulated: "Simulated data: not a real site",

  picker: "Site shown",
  follow: "Current site",
  recording: "Recording",
  interrupted: "Interrupted",
  waiting: "Waiting for data",
  finished: "Finished",
  unknown: "No contact",
  recorded: (seconds) => `${span(seconds)} recorded`,

  loading: "Loading…",
  noSite: "No site yet",
  noSiteAdvice: "To record one, start the logger with a site name and its sensor layout:",
  startCommand: "onsite run --db survey.db \\\n  --source URL \\\n  --site NAME \\\n  --layout layout.csv",
  unknownSite: "No such site",
  unknownSiteAdvice: (name) => `This survey has no site named “${name}”. Pick one from the list.`,

  offline: "No contact with the logger. Check the Wi-Fi; this page keeps trying.",
  refused: (why) => `The logger cannot answer: ${why}`,
  recorderDown: "The recorder is not running: nothing is being stored.",
  analystDown: "The analyst is not running: results are not being updated.",
  complaint: {
    recorder: (detail) => `Recorder: ${detail}`,
    analyst: (detail) => `Analyst: ${detail}`,
  },
  lastSeen: (age) => `Last seen ${ago(age)}.`,
  sourceDown: (url, detail) => `No link to ${url}${detail ? `: ${detail}` : ""}`,
  sensorsQuiet: (stations) => `No data from ${stations.join(", ")}. Check cables and power.`,
  stale: (age) =>
    age === null ? "These numbers predate the last reboot" : `These numbers are ${span(age)} old`,

  speed: "m/s",
  none: "—",
  withheld: "withheld",
  allWithheld: "No values to show",
  someWithheld: "Withheld: ",
  separator: ", ",
  reading: (key) => key.toUpperCase(),
  avs: (interval) => `AVS ${depths(interval)}`,
  depths,
  siteClass: "Site class",
  alsoPossible: (classes) => `could be ${classes.join(" or ")}`,
  sigma: (sigma) => `± ${sigma}`,
  measured: (sigma) => `± ${sigma} measured`,
  rule: (fraction) => `± ${Math.round(100 * fraction)} % rule`,

  intervals: "Average S-wave velocity (AVS)",
  keySigma: "Measured: 1σ of this recording",
  keyRule: "Rule: the wavelength rule’s own error, exceeded at one site in ten. " +
    "Recording longer does not shrink it.",

  velocity: "Phase velocity (m/s)",
  curve: "Phase velocity against frequency",
  frequencyAxis: "Frequency (Hz)",
  wavelength: (metres) => `${metres} m`,
  keyBand: "Curve ± 2σ",
  keyInvalid: "Not valid",
  keyWavelength: "Wavelength",

  profile: "One-third-wavelength profile",
  profileNote: "A rough picture of the ground, not an inversion.",
  depthAxis: "Depth (m)",
  vsAxis: "Vs (m/s)",

  warnings: "Warnings",
  sensors: "Sensors",
  sensorState: { alive: "alive", silent: "silent", never_seen: "never seen" },
  lastData: (age) => `last data ${ago(age)}`,
  clock: { locked: "clock locked", doubtful: "clock doubtful", unknown: "clock not reported" },
  notInLayout: "not in the layout",

  method: ({ method, seconds, segments_used, segments_total }) =>
    `${METHODS[method] ?? method} on ${span(seconds)}, ` +
    `${segments_used} of ${segments_total} segments used`,
  computed: (age) => `Computed ${ago(age)}`,
  version: (version) => `onsite ${version}`,
};
