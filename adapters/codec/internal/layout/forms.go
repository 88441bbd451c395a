package layout

import (
	"maps"
	"slices"
	"strings"

	"example.com/tandem/engine"
)

// Form describes one kind of table that has a row for each item.
type Form struct {
	Noun    string
	Fields  []string
	Lengths []string // the fields that are durations

	most     int
	headings map[string][]string // the usual spellings of each field, normalised, with the likeliest first
	synonyms map[string]string   // further spellings, with spaces between them; a column that is found by one is named in a note
	needed   [][]string          // the header must have one field of each list
	advice   string              // for a header that lacks the column FIELD
	joinsTo  *Form               // for a table with a row for each operation: the form that its rows are joined into
}

var (
	productTimes = []string{"cycle1", "cycle2", "setup1", "setup2", "min_wait", "max_wait"}
	// helperFields complete another field: the time of day of a date, and the number of pieces that a cycle is for.
	helperFields = []string{"release_clock", "due_clock", "base_quantity"}
	// operationFields are those of a row that is one operation.
	operationFields = []string{"operation", "machine", "duration", "cycle", "setup"}
)

// ColumnFields are all that an option may name a column for.
func ColumnFields() []string { return slices.Concat(Jobs.Fields, operationFields) }

// Jobs is a job list.
var Jobs = &Form{
	Noun: "job", most: engine.MaxJobs, Fields: slices.Concat(strings.Fields("id p1 p2 release due weight data product quantity"), productTimes, helperFields), Lengths: append([]string{"p1", "p2"}, productTimes...),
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
	synonyms: jobSynonyms,
	needed:   [][]string{{"id"}, {"p1", "cycle1", "product"}, {"p2", "cycle2", "product"}},
	advice:   "a job list needs a header with id, p1 and p2, or with id and product; or name the column with --column FIELD=HEADING",
}

// Products is a catalogue.
var Products = &Form{
	Noun: "product", most: engine.MaxProducts, Fields: append([]string{"id", "family", "data"}, productTimes...), Lengths: productTimes,
	headings: withProductTimes(machineHeadings, map[string][]string{
		"id":     strings.Fields("id " + productHeadings + " material code name productname"),
		"family": strings.Fields("family productfamily setupfamily setupgroup changeoverfamily changeovergroup productgroup group familie produktfamilie rüstfamilie rüstgruppe gruppe"),
		"data":   {"data"},
	}),
	synonyms: map[string]string{"id": productSynonyms},
	needed:   [][]string{{"id"}},
	advice:   "a table of products needs a header such as: product, family, cycle 1 (s), cycle 2 (s)",
}

// Rules is changeover rules in the long form. Its durations stand in one column, or in one for each machine.
var Rules = &Form{
	Noun: "changeover", most: engine.MaxChangeovers, Fields: strings.Fields("machine from to duration duration1 duration2"), Lengths: []string{"duration", "duration1", "duration2"},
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

var jobSynonyms = map[string]string{
	"id": orderSynonyms + " worksorder worksorderno worksordernumber workordernumber workordernr wono wonumber wonr woid jobcode jobnum ordernum ordercode orderref reference ref " +
		"number nummer numéro numero número no nr ordre orden ordem ordine commessa commande pedido zlecenie nrzlecenia zakázka zakazka ordernummer заказ номерзаказа задание номер " +
		"订单 订单号 工单 工单号 注文番号 オーダー 製番 指図 ジョブ 작업지시 lot lotno batch batchno production ticket traveler traveller task",
	"release": "earlieststartdate earlieststarttime notbefore startafter availabledate availableat materialavailable readydate readyat freigabedatum freigabetermin " +
		"frühesterstart frühesterbeginn verfügbarab disponible débutauplustôt datededisponibilité fechadeliberación",
	"due": "dueon datedue datedeadline deadlinedate requireddate daterequired requiredby needby needbydate needdate promiseddate promisedate requesteddeliverydate requesteddate reqduedate " +
		"basicfinishdate basicfinish basicfindate basicfin bascfin basfinish gltrp eckendtermin eckende endtermin fälligkeit fälligkeitsdatum fälligam lieferdatum wunschtermin " +
		"échéance echeance datedéchéance délai datelimite datedelivraison fechadeentrega fechaentrega fechalímite entrega vencimiento scadenza datadiconsegna dataconsegna consegna " +
		"prazo leverdatum termín terminrealizacji срок срокисполнения 交期 交货期 交货日期 納期 납기",
	"product": productSynonyms,
	"quantity": "quantitytoproduce qtytoproduce productqty targetquantity targetqty totalorderquantity totalquantity plannedquantity plannedqty prodqty productionquantity " +
		"qtyrequired quantityrequired requiredquantity qtyordered quantityordered lotqty inputquantity operationquantity gamng auftragsmenge sollmenge gesamtmenge vorgangsmenge losgroesse stueckzahl " +
		"quantité quantite qté cantidad quantità quantita quantidade aantal ilość množství antal количество колво 数量 수량",
	"base_quantity": "basequantity baseqty basismenge bmsch",
}

const (
	orderSynonyms = "manufacturingorder productionorder productionorderno productionordernumber productionorderid prodorder prodorderno prodid mo mono monumber moid shoporder " +
		"fertigungsauftrag produktionsauftrag fa fanr aufnr of nof ordredefabrication ordendefabricación ordendeproducción ordinediproduzione productieorder"
	productSynonyms = "material matnr stockcode stockitem partnum itemnum productname producto artículo articulo articolo prodotto produit produto artikelcode wyrób výrobek " +
		"изделие артикул продукт номенклатура 产品 物料 品番 品目 製品"
)

var jobOperations, productOperations = operationsOf(Jobs), operationsOf(Products)

// operationsOf is the form of a table that has a row for each operation of a job or a product.
func operationsOf(whole *Form) *Form {
	f := &Form{Noun: whole.Noun, Lengths: []string{"duration", "cycle", "setup", "min_wait", "max_wait"}, most: 20 * whole.most, joinsTo: whole,
		needed:   [][]string{{"id"}, {"duration", "cycle"}, {"operation", "machine"}},
		advice:   "a row for each operation needs id, duration, and operation or machine; name the column with --column FIELD=HEADING",
		headings: maps.Clone(whole.headings), synonyms: maps.Clone(whole.synonyms)}
	shared := slices.DeleteFunc(slices.Clone(whole.Fields), func(name string) bool { return machineOfField(name) != 0 || name == "base_quantity" })
	f.Fields = slices.Concat(shared, operationFields, []string{"base_quantity"})
	if whole == Jobs { // where both are there, a work order is one operation of the other
		f.headings["id"] = slices.Concat(strings.Fields(orderSynonyms), slices.DeleteFunc(slices.Clone(whole.headings["id"]), func(name string) bool { return name == "id" || name == "name" }))
		f.synonyms["id"] += " id name"
	}
	f.synonyms["base_quantity"] = jobSynonyms["base_quantity"]
	f.synonyms["operation"] = "operationno operationnumber operationnr opno opnr opnum oprnum operno oprseq opseq operationseq operationsequence operationactivity operation activity op oper opac " +
		"vornr vorgang vorgangsnummer vorgangsnr vrg arbeitsgang arbeitsgangnr ag avo step stepno stage sequence seq sequenceno opération nopération operación operacion operazione fase phase " +
		"bewerking operacja operace операция 工序 工程 operationname operationdescription workorder task process"
	f.synonyms["machine"] = "workcenter workcentre workcenterno workcentreno workcenterid workcentercode workcentername workctr wrkctrid wc machine machineno machineid machinename machinecenter " +
		"resource resourceid resourceno resourcegroup resourcegrpid workstation station equipment arbpl arbeitsplatz arbeitsplatznr arbplatz maschine ressource postedecharge postedetravail poste " +
		"centrodetrabajo puestodetrabajo máquina maquina macchina centrodilavoro werkplek maszyna stanowisko pracoviště stroj станок рабочийцентр 工作中心 设备 設備 機械"
	f.synonyms["duration"] = "duration expectedduration durationexpected plannedduration processingtime processtime operationtime optime machinetime plannedtime standardtime stdtime standardvalue stdvalue vorgabewert " +
		"runtime run runhours estimatedhours esthours estprod plannedhours time dauer bearbeitungszeit bearbeitungsdauer bearbeiten vorgabezeit maschinenzeit sollzeit planzeit laufzeit zeit " +
		"durée duréeprévue temps duración duracion tiempo durata duração tempo duur tijd czas čas doba длительность время 工时 时间 時間 minutes minuten mins min hours hrs stunden seconds"
	f.synonyms["cycle"] = "cycle cycletime piecetime unittime takt taktzeit zykluszeit stückzeit einzelzeit te tempsdecycle tempsunitaire tiempodeciclo tempociclo tj"
	f.synonyms["setup"] = "setup setuptime setupduration setuphours changeover changeovertime rüstzeit ruestzeit rüsten tr réglage tempsderéglage preparación tiempodepreparación attrezzaggio наладка tpz estset"
	return f
}

// machineOfField is the machine that a field such as cycle2 is for, or 0.
func machineOfField(name string) int {
	return strings.IndexByte("12", name[len(name)-1]) + 1
}

// In these headings, # stands for a machine's number.
const (
	machineHeadings = "m# m#time timem# machine# machine#time machine#duration timemachine# timeonmachine# processingtime# processingtimem# " +
		"processingtimemachine# processing# proc# proctime# duration# durationm# durationmachine# time# t# op# op#time operation# stage# step# maschine# dauer# zeit#"
	cycleHeadings = "cycle# cycletime# cyclem# cycletimem# cyclemachine# cycletimemachine# m#cycle m#cycletime machine#cycle machine#cycletime ct# " +
		"piecetime# timeperpiece# takt# taktzeit# zyklus# zykluszeit# stückzeit# unittime# tj#"
	setupHeadings = "setup# setuptime# setupm# setuptimem# setupmachine# setuptimemachine# m#setup m#setuptime machine#setup machine#setuptime " +
		"changeover# changeovertime# changeoverm# changeovermachine# rüstzeit# rüsten# su# m#su m#prep prepm# tpz# toolchange# werkzeugwechsel#"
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
