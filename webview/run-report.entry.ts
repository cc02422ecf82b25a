/** The page of a run as an exported report. Its host comes first, so that the page finds it as it starts. */
import './panel/report-host';
import './panel.entry';
