package convention

import (
	"math"
	"strings"
)

var netCDF = producer{
	describe: func(n Node, m *Meaning) {
		m.Packed, m.Unsigned = n.Attr("scale_factor", "add_offset") != nil, strings.EqualFold(n.Text("_Unsigned"), "true")
		// The default fill of the signed type lies in the middle of the unsigned range.
		m.IgnoresFill = m.IgnoresFill || m.Unsigned && n.Attr("_FillValue") == nil
		m.Ticks.Calendar, m.Valid = n.Text("calendar"), validRange(n)
		for _, name := range []string{"bounds", "climatology", "ancillary_variables"} {
			m.Auxiliary = append(m.Auxiliary, strings.Fields(n.Text(name))...)
		}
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

// validRange reads the limits that the CF conventions set on stored values.
func validRange(n Node) *[2]float64 {
	if both, _ := n.Attr("valid_range").([]float64); len(both) == 2 {
		return (*[2]float64)(both)
	}
	least, hasLeast := n.Attr("valid_min").(float64)
	most, hasMost := n.Attr("valid_max").(float64)
	switch {
	case !hasLeast && !hasMost:
		return nil
	case !hasLeast:
		least = math.Inf(-1)
	case !hasMost:
		most = math.Inf(1)
	}
	return &[2]float64{least, most}
}
