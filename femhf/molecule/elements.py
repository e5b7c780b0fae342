"""The elements up to radon. Each table is indexed by Z; 0 is a centre without a nucleus."""

# fmt: off
SYMBOLS = (
    "X", "H", "He", "Li", "Be", "B", "C", "N", "O", "F", "Ne", "Na", "Mg", "Al", "Si", "P", "S",
    "Cl", "Ar", "K", "Ca", "Sc", "Ti", "V", "Cr", "Mn", "Fe", "Co", "Ni", "Cu", "Zn", "Ga",
    "Ge", "As", "Se", "Br", "Kr", "Rb", "Sr", "Y", "Zr", "Nb", "Mo", "Tc", "Ru", "Rh", "Pd",
    "Ag", "Cd", "In", "Sn", "Sb", "Te", "I", "Xe", "Cs", "Ba", "La", "Ce", "Pr", "Nd", "Pm",
    "Sm", "Eu", "Gd", "Tb", "Dy", "Ho", "Er", "Tm", "Yb", "Lu", "Hf", "Ta", "W", "Re", "Os",
    "Ir", "Pt", "Au", "Hg", "Tl", "Pb", "Bi", "Po", "At", "Rn",
)

# The most abundant isotope's mass in dalton, as spectroscopic constants assume (NIST, via ASE).
MASSES = (
    0.0, 1.00782503, 4.00260325, 7.01600344, 9.01218307, 11.00930536, 12.0, 14.003074,
    15.99491462, 18.99840316, 19.99244018, 22.98976928, 23.9850417, 26.98153853, 27.97692653,
    30.973762, 31.97207117, 34.96885268, 39.96238312, 38.96370649, 39.96259086, 44.95590828,
    47.94794198, 50.94395704, 51.94050623, 54.93804391, 55.93493633, 58.93319429, 57.93534241,
    62.92959772, 63.92914201, 68.9255735, 73.92117776, 74.92159457, 79.9165218, 78.9183376,
    83.91149773, 84.91178974, 87.9056125, 88.9058403, 89.9046977, 92.906373, 97.90540482,
    96.9063667, 101.9043441, 102.905498, 105.9034804, 106.9050916, 113.90336509, 114.90387878,
    119.90220163, 120.903812, 129.90622275, 126.9044719, 131.90415509, 132.90545196, 137.905247,
    138.9063563, 139.9054431, 140.9076576, 141.907729, 144.9127559, 151.9197397, 152.921238,
    157.9241123, 158.9253547, 163.9291819, 164.9303288, 165.9302995, 168.9342179, 173.9388664,
    174.9407752, 179.946557, 180.9479958, 183.95093092, 186.9557501, 191.961477, 192.9629216,
    194.9647917, 196.96656879, 201.9706434, 204.9744278, 207.9766525, 208.9803991, 208.9824308,
    209.9871479, 222.0175782,
)

# In ångström: Cordero et al., Dalton Trans. 2008, 2832.
COVALENT_RADII = (
    0.0, 0.31, 0.28, 1.28, 0.96, 0.84, 0.76, 0.71, 0.66, 0.57, 0.58, 1.66, 1.41, 1.21, 1.11,
    1.07, 1.05, 1.02, 1.06, 2.03, 1.76, 1.70, 1.60, 1.53, 1.39, 1.39, 1.32, 1.26, 1.24, 1.32,
    1.22, 1.22, 1.20, 1.19, 1.20, 1.20, 1.16, 2.20, 1.95, 1.90, 1.75, 1.64, 1.54, 1.47, 1.46,
    1.42, 1.39, 1.45, 1.44, 1.42, 1.39, 1.39, 1.38, 1.39, 1.40, 2.44, 2.15, 2.07, 2.04, 2.03,
    2.01, 1.99, 1.98, 1.98, 1.96, 1.94, 1.92, 1.92, 1.89, 1.90, 1.87, 1.87, 1.75, 1.70, 1.62,
    1.51, 1.44, 1.41, 1.36, 1.36, 1.32, 1.45, 1.46, 1.48, 1.40, 1.50, 1.50,
)

NAMES = (
    "", "hydrogen", "helium", "lithium", "beryllium", "boron", "carbon", "nitrogen", "oxygen",
    "fluorine", "neon", "sodium", "magnesium", "aluminium", "silicon", "phosphorus", "sulfur",
    "chlorine", "argon", "potassium", "calcium", "scandium", "titanium", "vanadium", "chromium",
    "manganese", "iron", "cobalt", "nickel", "copper", "zinc", "gallium", "germanium", "arsenic",
    "selenium", "bromine", "krypton", "rubidium", "strontium", "yttrium", "zirconium", "niobium",
    "molybdenum", "technetium", "ruthenium", "rhodium", "palladium", "silver", "cadmium",
    "indium", "tin", "antimony", "tellurium", "iodine", "xenon", "caesium", "barium", "lanthanum",
    "cerium", "praseodymium", "neodymium", "promethium", "samarium", "europium", "gadolinium",
    "terbium", "dysprosium", "holmium", "erbium", "thulium", "ytterbium", "lutetium", "hafnium",
    "tantalum", "tungsten", "rhenium", "osmium", "iridium", "platinum", "gold", "mercury",
    "thallium", "lead", "bismuth", "polonium", "astatine", "radon",
)

# Known only so that they are refused for the right reason.
BEYOND_RADON = (
    "Fr", "Ra", "Ac", "Th", "Pa", "U", "Np", "Pu", "Am", "Cm", "Bk", "Cf", "Es", "Fm", "Md",
    "No", "Lr", "Rf", "Db", "Sg", "Bh", "Hs", "Mt", "Ds", "Rg", "Cn", "Nh", "Fl", "Mc", "Lv",
    "Ts", "Og",
)
# fmt: on

ATOMIC_NUMBERS = {symbol: number for number, symbol in enumerate(SYMBOLS) if number}
NOBLE_GASES = (2, 10, 18, 36, 54, 86)
