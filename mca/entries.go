package mca

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

var dictionary = slices.Concat(channels, numberedChannels(), soundfields, groups)

// The register gives most ST 377-42 labels an abbreviation but no tag symbol;
// theirs are the abbreviation with the usual prefix.
var channels = []Entry{
	// ST 428-12
	channel(0x03020101_00000000, "chL", "Left", Loudspeaker),
	channel(0x03020102_00000000, "chR", "Right", Loudspeaker),
	channel(0x03020103_00000000, "chC", "Center", Loudspeaker),
	channel(0x03020104_00000000, "chLFE", "LFE", Loudspeaker),
	channel(0x03020105_00000000, "chLs", "Left Surround", Loudspeaker),
	channel(0x03020106_00000000, "chRs", "Right Surround", Loudspeaker),
	channel(0x03020107_00000000, "chLss", "Left Side Surround", Loudspeaker),
	channel(0x03020108_00000000, "chRss", "Right Side Surround", Loudspeaker),
	channel(0x03020109_00000000, "chLrs", "Left Rear Surround", Loudspeaker),
	channel(0x0302010a_00000000, "chRrs", "Right Rear Surround", Loudspeaker),
	channel(0x0302010b_00000000, "chLc", "Left Center", Loudspeaker),
	channel(0x0302010c_00000000, "chRc", "Right Center", Loudspeaker),
	channel(0x0302010d_00000000, "chCs", "Center Surround", Loudspeaker),
	channel(0x0302010e_00000000, "chHI", "Hearing Impaired", Headset),
	channel(0x0302010f_00000000, "chVIN", "Visually Impaired-Narrative", Headset),

	// ST 430-12
	channel(0x03020110_00000000, "chFSKSync", "FSK Sync", Data),

	// ST 2067-8
	channel(0x03020120_01000000, "chM1", "Mono One", Loudspeaker),
	channel(0x03020120_02000000, "chM2", "Mono Two", Loudspeaker),
	channel(0x03020120_03000000, "chLt", "Left Total", Loudspeaker),
	channel(0x03020120_04000000, "chRt", "Right Total", Loudspeaker),
	channel(0x03020120_05000000, "chLst", "Left Surround Total", Loudspeaker),
	channel(0x03020120_06000000, "chRst", "Right Surround Total", Loudspeaker),
	channel(0x03020120_07000000, "chS", "Surround", Loudspeaker),

	// ST 377-42
	channel(0x03020130_01010000, "chLh", "Left Height", Loudspeaker),
	channel(0x03020130_01020000, "chRh", "Right Height", Loudspeaker),
	channel(0x03020130_01030000, "chCh", "Center Height", Loudspeaker),
	channel(0x03020130_01040000, "chLsh", "Left Surround Height", Loudspeaker),
	channel(0x03020130_01050000, "chRsh", "Right Surround Height", Loudspeaker),
	channel(0x03020130_01060000, "chLssh", "Left Side Surround Height", Loudspeaker),
	channel(0x03020130_01070000, "chRssh", "Right Side Surround Height", Loudspeaker),
	channel(0x03020130_01080000, "chLrsh", "Left Rear Surround Height", Loudspeaker),
	channel(0x03020130_01090000, "chRrsh", "Right Rear Surround Height", Loudspeaker),
	channel(0x03020130_010a0000, "chLts", "Left Top Surround", Loudspeaker),
	channel(0x03020130_010b0000, "chRts", "Right Top Surround", Loudspeaker),
	channel(0x03020130_010c0000, "chTs", "Top Surround", Loudspeaker),
	channel(0x03020130_010d0000, "chLFE1", "LFE1", Loudspeaker),
	channel(0x03020130_010e0000, "chLFE2", "LFE2", Loudspeaker),
	channel(0x03020130_010f0000, "chCrh", "Center Rear Height", Loudspeaker),
	channel(0x03020130_01100000, "chCr", "Center Rear", Loudspeaker),
	channel(0x03020130_01110000, "chLb", "Left Below", Loudspeaker),
	channel(0x03020130_01120000, "chRb", "Right Below", Loudspeaker),
	channel(0x03020130_01130000, "chCb", "Center Below", Loudspeaker),
	channel(0x0e090101_04010000, "chLw", "Left Wide", Loudspeaker),
	channel(0x0e090101_04020000, "chRw", "Right Wide", Loudspeaker),
	channel(0x0e090101_04030000, "chLtfs", "Left Top Front Surround", Loudspeaker),
	channel(0x0e090101_04040000, "chRtfs", "Right Top Front Surround", Loudspeaker),
	channel(0x0e090101_04050000, "chLtms", "Top Side Left", Loudspeaker),
	channel(0x0e090101_04060000, "chRtms", "Top Side Right", Loudspeaker),
	channel(0x0e090101_04070000, "chLtrs", "Left Top Rear Surround", Loudspeaker),
	channel(0x0e090101_04080000, "chRtrs", "Right Top Rear Surround", Loudspeaker),

	// AMWA AS-11
	channel(0x0d010801_01010100, "chADSSdc", "AD Studio Signal Data Channel", Data),

	// ISDCF Doc 13
	channel(0x0d0f0302_01010000, "SLVS", "Sign Language Video Stream", Data),

	// D-BOX technical note
	channel(0x0e160101_01010201, "DBOX", "D-BOX Motion Code Primary Stream", Data),
	channel(0x0e160101_01010202, "DBOX2", "D-BOX Motion Code Secondary Stream", Data),
}

var soundfields = []Entry{
	// ST 428-12
	soundfield(0x03020201_00000000, "sg51", "5.1", "L C R Ls Rs LFE"),
	soundfield(0x03020202_00000000, "sg71", "7.1DS", "L C R Lss Rss Lrs Rrs LFE"),
	soundfield(0x03020203_00000000, "sgSDS", "7.1SDS", "L Lc C Rc R Ls Rs LFE"),
	soundfield(0x03020204_00000000, "sg61", "6.1", "L C R Lss Rss Cs LFE"),
	soundfield(0x03020205_00000000, "sgM", "1.0 Monaural", "C"),

	// ST 2067-8
	soundfield(0x03020220_01000000, "sgST", "Standard Stereo", "L R"),
	soundfield(0x03020220_02000000, "sgDM", "Dual Mono", "M1 M2"),
	soundfield(0x03020220_03000000, "sgDNS", "Discrete Numbered Sources", ""),
	soundfield(0x03020220_04000000, "sg30", "3.0", "L C R"),
	soundfield(0x03020220_05000000, "sg40", "4.0", "L C R S"),
	soundfield(0x03020220_06000000, "sg50", "5.0", "L C R Ls Rs"),
	soundfield(0x03020220_07000000, "sg60", "6.0", "L C R Ls Rs Cs"),
	soundfield(0x03020220_08000000, "sg70", "7.0DS", "L C R Lss Rss Lrs Rrs"),
	soundfield(0x03020220_09000000, "sgLtRt", "Lt-Rt", "Lt Rt"),
	soundfield(0x03020220_0a000000, "sg51EX", "5.1EX", "L C R Lst Rst LFE"),
	soundfield(0x03020220_0b000000, "sgHA", "Hearing Accessibility", "HI"),
	soundfield(0x03020220_0c000000, "sgVA", "Visual Accessibility", "VIN"),

	// ST 2067-201
	soundfield(0x03020221_00000000, "IAB", "IAB", ""),

	// ST 2127-1
	soundfield(0x03020222_00000000, "MGASf", "MGA Soundfield", ""),

	// ST 2131
	soundfield(0x03020223_00000000, "ADM", "ADM", ""),

	// ST 377-42
	soundfield(0x03020230_01010000, "", "6.0 Height", "L R Ls Rs Lh Rh"),
	soundfield(0x03020230_01020000, "", "8.0 Height", "L R Ls Rs Lh Rh Lsh Rsh"),
	soundfield(0x03020230_01030000, "", "9.1 Overhead", "L C R Lss Rss Lrs Rrs LFE Lts Rts"),
	soundfield(0x03020230_01040000, "", "9.1 Height", "L C R Ls Rs LFE Lh Rh Lsh Rsh"),
	soundfield(0x03020230_01050000, "", "10.1 Height", "L C R Lss Rss Lrs Rrs LFE Lts Rts Ts"),
	soundfield(0x03020230_01060000, "", "11.1 Height", "L C R Ls Rs LFE Lh Ch Rh Lsh Rsh Ts"),
	soundfield(0x03020230_01070000, "", "13.1 Height", "L C R Lss Rss Lrs Rrs LFE Lh Ch Rh Lsh Rsh Ts"),
	soundfield(0x03020230_01080000, "", "15.1 Height", "L C R Lss Rss Lrs Rrs LFE Lh Ch Rh Lssh Rssh Lrsh Rrsh Ts"),
	soundfield(0x03020230_01090000, "", "12.0 Center Height", "L C R Lss Rss Lrs Rrs Ltfs Rtfs Ltrs Rtrs Ch"),
	soundfield(0x03020230_010a0000, "", "12.1 Center Height", "L C R Lss Rss Lrs Rrs LFE Ltfs Rtfs Ltrs Rtrs Ch"),
	soundfield(0x03020230_010b0000, "", "6.0 Center Height", "L C R Ls Rs Ch"),
	soundfield(0x03020230_010c0000, "", "6.1 Center Height", "L C R LFE Ls Rs Ch"),
	soundfield(0x03020230_010d0000, "", "22.2 UHDTV", "L R C LFE1 LFE2 Lss Rss Lrs Rrs Cr Lc Rc Lh Rh Ch Lssh Rssh Crh Lsh Rsh Ts Lb Rb Cb"),
	soundfield(0x0e090101_05020000, "sg514", "5.1.4", "L C R Ls Rs LFE Ltfs Rtfs Ltrs Rtrs"),
	soundfield(0x0e090101_05040000, "sg714", "7.1.4", "L C R Lss Rss Lrs Rrs LFE Ltfs Rtfs Ltrs Rtrs"),
	soundfield(0x0e090101_05060000, "sg914", "9.1.4", "L C R Lw Rw Lss Rss Lrs Rrs LFE Ltfs Rtfs Ltrs Rtrs"),
	soundfield(0x0e090101_05070000, "sg916", "9.1.6", "L C R Lw Rw Lss Rss Lrs Rrs LFE Ltfs Rtfs Ltms Rtms Ltrs Rtrs"),

	// AMWA AS-11
	soundfield(0x0d010801_01020100, "sgADSS", "AD Studio Signal", "VIN ADSSdc"),
}

var groups = []Entry{
	// ST 2067-8
	group(0x03020320_01000000, "ggMPg", "Main Program"),
	group(0x03020320_02000000, "ggDVS", "Descriptive Video Service"),
	group(0x03020320_03000000, "ggDcm", "Dialog Centric Mix"),

	// ST 377-42
	group(0x03020330_01010000, "ggMESP", "Music and Effects with Optional"),
	group(0x03020330_01020000, "ggDME", "DME"),
	group(0x03020330_01030000, "ggNDME", "NDME"),

	// AMWA AS-11
	group(0x0d010801_01030100, "ggAPg", "Alternative Program"),
	group(0x0d010801_01030200, "ggADPgMx", "Audio Description Program Mix"),
	group(0x0d010801_01030300, "ggAD", "Audio Description"),
	group(0x0d010801_01030400, "ggME", "Music and Effects"),
	group(0x0d010801_01030500, "ggUnAu", "Unused Audio"),
}

// numberedChannels returns NSC001 to NSC127 (ST 2067-8, Table 1).
func numberedChannels() []Entry {
	entries := make([]Entry, 127)
	for i := range entries {
		n := uint64(i + 1)
		entries[i] = channel(0x03020120_08000000|n<<16,
			fmt.Sprintf("chNSC%03d", n), fmt.Sprintf("Numbered Source Channel %03d", n), Loudspeaker)
	}
	return entries
}

func channel(item uint64, tag, name string, role Role) Entry {
	e := entry(ChannelLevel, item, tag, name)
	e.Role = role
	return e
}

func soundfield(item uint64, tag, name, members string) Entry {
	e := entry(SoundfieldLevel, item, tag, name)
	e.members = members
	return e
}

func group(item uint64, tag, name string) Entry { return entry(GroupLevel, item, tag, name) }

// entry lets the name stand in where no tag symbol is published.
func entry(level Level, item uint64, tag, name string) Entry {
	tag = cmp.Or(tag, strings.ReplaceAll(name, " ", ""))
	return Entry{ID: registered(item), Level: level, Symbol: strings.TrimPrefix(tag, level.Prefix()), Tag: tag, Name: name}
}
