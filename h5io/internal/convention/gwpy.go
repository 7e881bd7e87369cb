package convention

var gwpy = producer{host: func(n Node, _ []byte, h *Host) {
	for depth := 0; len(theirs(n)) == 1 && depth < 16; depth++ {
		n = n.Member(theirs(n)[0])
	}
	if n.Stored().IsDataset && n.Attr("x0") != nil && n.Attr("dx") != nil && n.Attr("xunit") != nil {
		h.Hazard = "holds one GWpy series, which GWpy finds only while it is alone"
	}
}}
