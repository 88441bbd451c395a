package codec

import (
	"strings"

	"example.com/tandem/engine"
)

// sheetForm describes one kind of CSV file that has a row for each item.
type sheetForm struct {
	noun     string
	most     int
	fields   []string
	lengths  []string            // the fields that are durations
	headings map[string][]string // the usual spellings of each field, normalised, with the likeliest first
	needed   [][]string          // the header must have one field of each list
	advice   string              // for a header that lacks the column FIELD
}

var jobSheet = &sheetForm{
	noun: "job", most: engine.MaxJobs, fields: jobFields, lengths: with([]string{"p1", "p2"}, productTimes...),
	headings: withProductTimes("", map[string][]string{
		"id":       strings.Fields("id jobid job jobno jobnumber jobnr jobname workorder workorderid workorderno wo orderid orderno ordernumber ordernr order auftrag auftragsnummer auftragsnr name"),
		"p1":       numbered("p# p#j p#time "+machineHeadings, "1"),
		"p2":       numbered("p# p#j p#time "+machineHeadings, "2"),
		"release":  strings.Fields("release releasedate releasetime releasedatetime released releaseat releasedat earlieststart earliest ready readytime available availablefrom arrival arrivaltime freigabe r rj"),
		"due":      strings.Fields("due duedate duetime duedatetime dueat dueby deadline deliverydate termin liefertermin fällig dj"),
		"weight":   strings.Fields("weight jobweight priorityweight gewichtung wj"),
		"data":     {"data"},
		"product":  strings.Fields(productHeadings),
		"quantity": strings.Fields("quantity qty orderquantity orderqty pieces pcs lotsize batchsize menge stückzahl stück anzahl losgröße"),
	}),
	needed: [][]string{{"id"}, {"p1", "cycle1", "product"}, {"p2", "cycle2", "product"}},
	advice: "a job list needs a header with id, p1 and p2, or with id and product; or name the column with --column FIELD=HEADING",
}

var productSheet = &sheetForm{
	noun: "product", most: engine.MaxProducts, fields: productFields, lengths: productTimes,
	headings: withProductTimes(machineHeadings, map[string][]string{
		"id":     strings.Fields("id " + productHeadings + " material code name productname"),
		"family": strings.Fields("family productfamily setupfamily setupgroup changeoverfamily changeovergroup productgroup group familie produktfamilie rüstfamilie rüstgruppe gruppe"),
		"data":   {"data"},
	}),
	needed: [][]string{{"id"}},
	advice: "a table of products needs a header such as: product, family, cycle 1 (s), cycle 2 (s)",
}

// ruleSheet is changeover rules in the long form. Its durations stand in one column, or in one for each machine.
var ruleSheet = &sheetForm{
	noun: "changeover", most: engine.MaxChangeovers, fields: with(changeoverFields, "duration1", "duration2"), lengths: []string{"duration", "duration1", "duration2"},
	headings: map[string][]string{
		"machine":   strings.Fields("machine machineno machinenumber maschine"),
		"from":      strings.Fields("from fromproduct fromfamily fromitem frompart previous predecessor von vorgänger"),
		"to":        strings.Fields("to toproduct tofamily toitem topart next successor nach auf nachfolger"),
		"duration":  strings.Fields("duration time changeover changeovertime setup setuptime dauer zeit rüstzeit minutes min seconds hours minuten"),
		"duration1": numbered(setupHeadings+" "+machineHeadings, "1"),
		"duration2": numbered(setupHeadings+" "+machineHeadings, "2"),
	},
	needed: [][]string{{"to", "from"}, {"duration", "duration1", "duration2"}},
	advice: "a table of rules needs a header such as: from, to, duration (min)",
}

// In these headings, # stands for a machine's number.
const (
	machineHeadings = "m# m#time timem# machine# machine#time machine#duration timemachine# timeonmachine# processingtime# processingtimem# " +
		"processingtimemachine# processing# proc# proctime# duration# durationm# durationmachine# time# t# op# op#time operation# stage# step# maschine# dauer# zeit#"
	cycleHeadings = "cycle# cycletime# cyclem# cycletimem# cyclemachine# cycletimemachine# m#cycle m#cycletime machine#cycle machine#cycletime ct# " +
		"piecetime# timeperpiece# takt# taktzeit# zyklus# zykluszeit# stückzeit#"
	setupHeadings = "setup# setuptime# setupm# setuptimem# setupmachine# setuptimemachine# m#setup m#setuptime machine#setup machine#setuptime " +
		"changeover# changeovertime# changeoverm# changeovermachine# rüstzeit# rüsten#"
	productHeadings = "product productid productno productnumber productcode sku partno partnumber partid itemno itemnumber itemid itemcode " +
		"articleno articlenumber materialno materialnumber part item article produkt artikel artikelnummer artikelnr materialnummer materialnr teilenummer sachnummer"
)

func numbered(patterns, machine string) []string {
	return strings.Fields(strings.ReplaceAll(patterns, "#", machine))
}

// withProductTimes adds the headings of the times that jobs and products share, with further ones for the cycles.
func withProductTimes(moreCycles string, headings map[string][]string) map[string][]string {
	for _, machine := range []string{"1", "2"} {
		headings["cycle"+machine] = numbered(cycleHeadings+" "+moreCycles, machine)
		headings["setup"+machine] = numbered(setupHeadings, machine)
	}
	headings["min_wait"] = strings.Fields("minwait minimumwait minwaittime minimumwaittime minwartezeit mindestwartezeit")
	headings["max_wait"] = strings.Fields("maxwait maximumwait maxwaittime maximumwaittime maxwartezeit höchstwartezeit")
	return headings
}
