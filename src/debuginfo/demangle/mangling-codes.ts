// The fixed codes of the Itanium C++ ABI's name mangling.

/** Reads "code=meaning" pairs separated by semicolons. */
function table(pairs: string): ReadonlyMap<string, string> {
  const entries = pairs.split(";").map((pair) => pair.trim());
  return new Map(entries.map((pair) => [pair.slice(0, pair.indexOf("=")), pair.slice(pair.indexOf("=") + 1)]));
}

export const BUILTIN_TYPES = table(`v=void; w=wchar_t; b=bool; c=char; a=signed char; h=unsigned char; s=short;
  t=unsigned short; i=int; j=unsigned int; l=long; m=unsigned long; x=long long; y=unsigned long long; n=__int128;
  o=unsigned __int128; f=float; d=double; e=long double; g=__float128; z=...; Di=char32_t; Ds=char16_t; Du=char8_t;
  Da=auto; Dn=decltype(nullptr)`);

export const OPERATORS = table(`nw=new; na=new[]; dl=delete; da=delete[]; aw=co_await; ps=+; ng=-; ad=&; de=*; co=~;
  pl=+; mi=-; ml=*; dv=/; rm=%; an=&; or=|; eo=^; aS==; pL=+=; mI=-=; mL=*=; dV=/=; rM=%=; aN=&=; oR=|=; eO=^=;
  ls=<<; rs=>>; lS=<<=; rS=>>=; eq===; ne=!=; lt=<; gt=>; le=<=; ge=>=; ss=<=>; nt=!; aa=&&; oo=||; pp=++; mm=--;
  cm=,; pm=->*; pt=->; cl=(); ix=[]`);

export const STANDARD_NAMES = table(`Sa=std::allocator; Sb=std::basic_string;
  Ss=std::basic_string<char, std::char_traits<char>, std::allocator<char> >;
  Si=std::basic_istream<char, std::char_traits<char> >; So=std::basic_ostream<char, std::char_traits<char> >;
  Sd=std::basic_iostream<char, std::char_traits<char> >`);

export const LITERAL_SUFFIXES = table(
  "int=; unsigned int=u; long=l; unsigned long=ul; long long=ll; unsigned long long=ull",
);
