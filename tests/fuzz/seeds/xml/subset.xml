<?xml version='1.0' encoding='UTF-8' standalone='no'?>
<!DOCTYPE r [
  <!ENTITY % p '<!ENTITY e "&#38;#60;a/>">'> %p;
  <!ELEMENT r (#PCDATA | a)*> <!ATTLIST a b CDATA 'c' d (x | y) #IMPLIED>
  <!NOTATION n PUBLIC 'n'> <!ENTITY u SYSTEM 'u' NDATA n>
]>
<r xmlns:p="urn:p" p:q="&lt;&#x41;">&e;<![CDATA[<]]><?pi x?><!-- c --></r>
