"""English abbreviations, by what may follow them.

The tokenizer leaves the stop on those that are no words, and the bundled sentence splitter is
trained on examples of all. A `?` marks one that is also a word, or that often ends a sentence.
"""

_TITLES = """
    Adm Amb Asst Assoc Atty Brig Capt Cdr Cllr Cmdr Col Comdr Cpl Det Dr Drs Ens Fr Ft Gen Gov Hon
    Insp Lieut Lt Maj Messrs Mlle Mme Mr Mrs Ms Msgr Mt Mx Pfc Pres Prof Profs Pvt Rep Reps Rev Revd
    Rt Sen Sens Sgt Spc St Ste Supt
"""
_LINKS = "cf Cf e.g E.g eg esp excl i.e I.e ie incl v viz vs Vs"
_NUMBERED = """
    App? Art? art? approx Approx ca Ch ch Chap chap? col Eq eq Eqn eqn Eqs eqs est? Ex? ext Ext Fig
    fig? FIG Figs figs? fol No? no? Nos nos Nr nr Op op? p pp para Para pg Pl Pt pt? Ref ref? Refs
    refs? Rm Sec sec? Sect sect? Ser Suppl suppl Tab? tab? Tbl Tel tel Vol vol Vols vols Apt c N° Nº
"""
_DATES = """
    Jan Feb Mar Apr Jun Jul Aug Sep Sept Oct Nov Dec Mon Tue Tues Wed Thu Thur Thurs Fri Sat? Sun?
"""
_NAME_ENDS = """
    Assn Ave Bldg Blvd Bros Co co Corp Ctr Dept Dr Esq Hwy Inc Inst Jr Ln Ltd M.D Mfg Ph.D Pkwy Rd
    Sq Sr St st? Univ Ala Ariz Calif Colo Conn Fla Ga Ill Kan Ky Mass Md Mich Minn Neb Nev Okla Ore
    Pa Tenn Va Vt Wash Wis Wyo D.C N.J N.Y
"""
_BODIES = "E.U L.A U.A.E U.K U.N U.S U.S.A U.S.S.R"
_MEASURES = """
    a.m p.m A.M P.M A.D B.C cm? deg? doz ft gal? hr? hrs? in? kg? km? lb? lbs? mi? min? mins? mo?
    mos? oz? pcs? qt? sec? secs? sq tbsp? tsp? wk? wks? yd? yds? yr? yrs?
"""
_OTHERS = """
    al acct? admin? appt? assn avg? dept dist? div? ed? eds etc govt? ibid Ibid intl? max? mfg mgr?
    misc natl? orig? pkg? resp sp spp subsp trans? univ var?
"""


def _read(listed: str) -> list[str]:
    return [word.rstrip("?") + "." for word in listed.split()]


TITLES = _read(_TITLES)  # Before a name.
LINKS = _read(_LINKS)  # Before anything, and never at the end.
NUMBERED = _read(_NUMBERED)  # Before a number.
DATES = _read(_DATES)
NAME_ENDS = _read(_NAME_ENDS)  # After a name.
BODIES = _read(_BODIES)  # Names in themselves, and the first words of longer ones.
MEASURES = _read(_MEASURES)  # After a number.
OTHERS = _read(_OTHERS)

_ALL = " ".join([_TITLES, _LINKS, _NUMBERED, _DATES, _NAME_ENDS, _BODIES, _MEASURES, _OTHERS])
UNMISTAKABLE = sorted({word + "." for word in _ALL.split() if not word.endswith("?")})
