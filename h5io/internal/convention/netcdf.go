package convention

import "strings"

var netCDF = producer{
	describe: func(n Node, m *Meaning) {
		m.Packed, m.Unsigned = n.Attr("scale_factor", "add_offset") != nil, n.Text("_Unsigned") == "true"
		m.Ticks.Scale, _ = n.Attr("scale_factor").(float64)
		m.Ticks.Offset, _ = n.Attr("add_offset").(float64)
		m.Valueless = strings.HasPrefix(n.Text("NAME"), "This is a netCDF dimension but not")
		m.IgnoresByteFill = n.Attr("_Netcdf4Coordinates", "_Netcdf4Dimid") != nil
		if n.Attr("flag_meanings", "flag_masks") != nil {
			m.Purpose = "flags"
		}
	},
	host: func(root Node, _ []byte, h *Host) {
		h.Form.NetCDF = root.Attr("_NCProperties") != nil || someMemberHas(root, "_Netcdf4Dimid")
		if root.Attr("_nc3_strict") != nil {
			h.Hazard = "follows netCDF's classic model, which allows no groups"
		}
	},
}
